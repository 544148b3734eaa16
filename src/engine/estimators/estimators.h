/* The improved estimators. Given the bonds, the clusters have independent signs. So a product of
 * two sums of spins may be replaced by the sum, over the clusters, of each one's product with
 * itself.
 *
 * A cluster's moments are its sums of r.phi times each mode of engine/lattice/modes.h; a Potts spin
 * counts as 1. All totals are integers, so neither the tiles nor the threads change a bit. */
#ifndef SMC_ESTIMATORS_ESTIMATORS_H
#define SMC_ESTIMATORS_ESTIMATORS_H

#include "engine/cluster/forest.h"
#include "engine/lattice/modes.h"

/* The modes of a site go side by side, so many to a vector. */
enum { SMC_MODE_LANES = 8 };

/* For the wall sums, each cluster has a list of its runs, and of its parts in different tiles. The
 * lists end with node 0. */
typedef struct {
    uint32_t next, next_part;
    /* The wall and the sum of r.phi. If the walls cut the rows: the first site and the length. */
    uint32_t place;
    int32_t sum;
} smc_listed_run;

/* All zero if there are none. */
typedef struct {
    const smc_lattice *lattice;
    const smc_modes *modes;
    int groups;  /* of modes */
    float *wave; /* [group][place in the line][lane]; 1 for the modes that are constant on a line */
    /* For G(t), if there are any distances. */
    uint32_t distances;
    int wall_axis;
    smc_listed_run *run; /* for each node */
} smc_estimators;

/* A thread's memory. */
typedef struct {
    int64_t *moment;         /* SMC_MODE_LANES for each node of a tile */
    double *wall;            /* of one cluster; zeros between clusters */
    smc_int128 *correlation; /* summed over its clusters, in units of SMC_CORRELATION_UNIT */
} smc_estimator_scratch;

#define SMC_CORRELATION_UNIT (1 / ((double)SMC_SUM_SCALE * SMC_SUM_SCALE))

/* What the forest keeps for a cluster that spans tiles: the moments, and the first of its parts. */
static inline int smc_shared_values(const smc_model *model) {
    return 2 + 2 * model->dim;
}

double smc_estimators_bytes(const smc_model *model, const smc_tiling *tiling, uint32_t distances);

/* These two return false if memory ran out; release in either case. */
bool smc_estimators_init(smc_estimators *estimators, const smc_lattice *lattice,
                         const smc_modes *modes, const smc_tiling *tiling, uint32_t distances);
bool smc_estimator_scratch_init(smc_estimator_scratch *scratch, const smc_estimators *estimators,
                                const smc_tiling *tiling);
void smc_estimators_release(smc_estimators *estimators);
void smc_estimator_scratch_release(smc_estimator_scratch *scratch);

/* An isolated run adds only to G(0), and needs no list, unless the walls cut it or may leave it
 * out. */
static inline bool smc_estimators_need_all_nodes(const smc_estimators *e) {
    return e->distances &&
           (e->wall_axis == 0 || e->lattice->model.boundary[e->wall_axis] == SMC_OPEN);
}

/* An open end excites states that would bias the mass, so G(t) leaves out so many walls at each. */
static inline uint32_t smc_wall_margin(const smc_model *model, int mu) {
    return model->boundary[mu] == SMC_OPEN ? model->side[mu] / 8 : 0;
}

#endif
