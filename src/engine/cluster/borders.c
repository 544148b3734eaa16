/* The second stage of labelling: the bonds whose earlier site is in an earlier tile. */
#include "engine/cluster/kernels.h"
#include "engine/cluster/views.h"

static void join_neighbours(const smc_forest *forest, size_t begin, size_t word,
                            const smc_neighbours *neighbours, uint64_t bonds) {
    for (uint32_t i = 0; i <= neighbours->others; i++) {
        const smc_shift_group *group =
            smc_shift_group_at(&forest->bonds.lattice->stencil, neighbours, i);
        const size_t distance = (size_t) - (ptrdiff_t)group->shift;
        uint64_t due = group->shift < 0 ? bonds & group->sites & ~within(begin, word, distance) : 0;
        if (!due) continue;
        const view other = look_behind(forest, 0, word, distance);
        for (due = without_repeats(due, forest->runs[word], other.runs); due; due &= due - 1) {
            const size_t site = word * SMC_WORD + (size_t)__builtin_ctzll(due);
            smc_forest_join(forest, smc_forest_node(forest, site),
                            smc_forest_node(forest, site - distance));
        }
    }
}

/* Only the first words of a tile reach behind it, and those that wrap at the end of the lattice. */
void SMC_KERNEL(join_borders)(const smc_forest *forest, smc_tile tile) {
    if (tile.index == 0) return;
    const smc_bonds *bonds = &forest->bonds;
    const smc_lattice *lattice = bonds->lattice;
    const size_t reach = smc_lattice_reach(lattice) + 1;
    if (lattice->model.field != 0) smc_forest_join(forest, smc_forest_ghost(tile), SMC_GHOST);
    for (size_t word = tile.begin; word < tile.end; word++) {
        if (word >= tile.begin + reach && word + reach < lattice->words) continue;
        const smc_neighbours *by_link = smc_word_neighbours(&lattice->stencil, word);
        for (int l = 0; l < lattice->coupled; l++) {
            join_neighbours(forest, tile.begin, word, smc_behind(by_link, l),
                            smc_bonds_behind(bonds, by_link, word, l));
            join_neighbours(forest, tile.begin, word, smc_ahead(by_link, l),
                            smc_bonds_ahead(bonds, by_link, word, l));
        }
    }
}
