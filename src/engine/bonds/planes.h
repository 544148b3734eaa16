/* Bonds as bit masks: all that passes from a bond rule to the labelling.
 *
 * Each coupled link has a plane, with a bit for each site x: the bond from x to x + offset. A cell
 * also bonds its sites 1 and 2; those bits stand at its site 0, in a further plane for each
 * direction. A field is a link to one ghost spin, and has the plane after the links'. */
#ifndef SMC_BONDS_PLANES_H
#define SMC_BONDS_PLANES_H

#include "engine/lattice/tiles.h"

typedef struct {
    const smc_lattice *lattice;
    uint64_t *bits;
    size_t pitch; /* words from one plane to the next, with a spare one between */
    bool cells;   /* the planes were drawn by the cell rule */
} smc_bonds;

static inline int smc_bond_planes(const smc_lattice *lattice) {
    return lattice->coupled + 1 + lattice->coupled / 2;
}

static inline uint64_t *smc_bond_plane(const smc_bonds *bonds, int plane) {
    return bonds->bits + 1 + (size_t)plane * bonds->pitch;
}

static inline uint64_t *smc_ghost_plane(const smc_bonds *bonds) {
    return smc_bond_plane(bonds, bonds->lattice->coupled);
}

/* For the cell whose short link is `link`; its long link is the next. */
static inline uint64_t *smc_cell_plane(const smc_bonds *bonds, int link) {
    return smc_bond_plane(bonds, bonds->lattice->coupled + 1 + link / 2);
}

static inline bool smc_link_is_in_cells(const smc_bonds *bonds, int link) {
    return bonds->cells && link % 2 == 0;
}

/* The sites of a word that are bonded to their neighbour ahead along a link. */
SMC_INLINE uint64_t smc_bonds_ahead(const smc_bonds *bonds, const smc_neighbours *by_link,
                                    size_t word, int link) {
    const uint64_t own = smc_bond_plane(bonds, link)[word];
    if (!smc_link_is_in_cells(bonds, link)) return own;
    return own | smc_neighbour_bits(&bonds->lattice->stencil, smc_behind(by_link, link),
                                    smc_cell_plane(bonds, link), word);
}

/* And to that behind. */
SMC_INLINE uint64_t smc_bonds_behind(const smc_bonds *bonds, const smc_neighbours *by_link,
                                     size_t word, int link) {
    const smc_stencil *stencil = &bonds->lattice->stencil;
    const uint64_t theirs =
        smc_neighbour_bits(stencil, smc_behind(by_link, link), smc_bond_plane(bonds, link), word);
    if (!smc_link_is_in_cells(bonds, link)) return theirs;
    return theirs | smc_neighbour_bits(stencil, smc_behind(by_link, link + 1),
                                       smc_cell_plane(bonds, link), word);
}

/* The coupled link to the next site along x, or -1. */
static inline int smc_link_along_rows(const smc_lattice *lattice) {
    for (int l = 0; l < lattice->coupled; l++) {
        const int *offset = lattice->link[l].offset;
        if (offset[0] == 1 && !offset[1] && !offset[2] && !offset[3]) return l;
    }
    return -1;
}

/* The bits reached by stepping up from `seeds` through consecutive bits of `path`. The carry of
 * the addition does the walking. */
static inline uint64_t smc_bits_reached(uint64_t seeds, uint64_t path) {
    const uint64_t first = seeds << 1 & path;
    return (((path + first) ^ path) | first) & path;
}

#endif
