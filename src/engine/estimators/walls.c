/* The cluster estimator of G(t): each cluster's own wall sums, correlated with themselves.
 *
 * A wall sum is a whole number, and so exact in any order. The products of one cluster are added in
 * an order that its walls fix, and then join the total as integers. */
#include "engine/estimators/kernels.h"
#include "engine/estimators/project.h"

/* The walls of one cluster, which are zero outside first ... last. */
typedef struct {
    const smc_estimators *estimators;
    const float *axis;
    double *wall;
    uint32_t first, last;
} cluster_walls;

static __attribute__((noinline)) void add_across_walls(cluster_walls *c,
                                                       const smc_listed_run *run) {
    const smc_lattice *lattice = c->estimators->lattice;
    const uint32_t x = run->place % lattice->model.side[0];
    const uint32_t length = (uint32_t)run->sum;
    float value[SMC_WORD];
    project(lattice, c->axis, run->place, length, value);
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it misses vector stores */
    for (uint32_t i = 0; i < length; i++) c->wall[x + i] += (value[i] + 0x1.8p23F) - 0x1.8p23F;
    c->first = SMC_MIN(c->first, x);
    c->last = SMC_MAX(c->last, x + length - 1);
}

SMC_INLINE void add_part(cluster_walls *c, uint32_t node) {
    const smc_listed_run *run = c->estimators->run;
    if (c->estimators->wall_axis == 0) {
        for (; node; node = run[node].next) add_across_walls(c, run + node);
        return;
    }
    uint32_t first = c->first;
    uint32_t last = c->last;
    for (double *wall = c->wall; node; node = run[node].next) {
        wall[run[node].place] += run[node].sum;
        first = SMC_MIN(first, run[node].place);
        last = SMC_MAX(last, run[node].place);
    }
    c->first = first, c->last = last;
}

SMC_INLINE smc_int128 as_integer(double product) {
    return SMC_RARELY(__builtin_fabs(product) >= 0x1p63) ? (smc_int128)product : (int64_t)product;
}

/* Products for the walls from `first` to `last` and those up to `end` - 1. */
SMC_INLINE void correlate(const double *restrict wall, size_t first, size_t last, size_t end,
                          size_t distances, smc_int128 *restrict total) {
    enum { TOGETHER = 8 };
    distances = SMC_MIN(distances, end - first);
    for (size_t t = 0; t < distances; t += TOGETHER) {
        double product[TOGETHER] = {0};
        for (size_t s = first; s <= last && s + t < end; s++)
            for (size_t k = 0; k < TOGETHER; k++) product[k] += wall[s] * wall[s + t + k];
        for (size_t k = 0; k < SMC_MIN(TOGETHER, distances - t); k++)
            total[t + k] += as_integer(product[k]);
    }
}

/* A cluster that reaches round a ring has its first walls moved behind its last. If there is no
 * wide gap between the two, they are repeated there. */
SMC_INLINE void finish_cluster(const cluster_walls *c, smc_int128 *total) {
    const smc_model *model = &c->estimators->lattice->model;
    const int mu = c->estimators->wall_axis;
    const size_t side = model->side[mu];
    const size_t distances = c->estimators->distances;
    const size_t margin = smc_wall_margin(model, mu);
    double *wall = c->wall;
    size_t first = SMC_MAX(c->first, margin);
    size_t last = SMC_MIN(c->last, side - 1 - margin);
    size_t end = c->last + 1;
    if (model->boundary[mu] == SMC_OPEN) {
        for (size_t s = SMC_MAX(last + 1, c->first); s < end; s++) wall[s] = 0;
    } else if (SMC_RARELY(first + side - last < distances)) {
        size_t low_end = first;
        while (low_end <= last && (wall[low_end] != 0 || wall[low_end + 1] != 0)) low_end++;
        size_t high = low_end;
        while (high <= last && wall[high] == 0) high++;
        const bool has_gap = high <= last && high - low_end >= distances && low_end <= distances;
        end = side + (has_gap ? low_end : distances);
        memcpy(wall + side, wall, (end - side) * sizeof *wall);
        if (has_gap) first = high, last = end - 1;
    }
    if (first <= last) correlate(wall, first, last, end, distances, total);
    memset(wall + c->first, 0, (end - c->first) * sizeof *wall);
}

/* Many clusters are one run in one wall, and the others are listed first, without a branch. */
void SMC_KERNEL(correlate_walls)(const smc_estimators *estimators, const float *axis,
                                 const smc_forest *forest, smc_tile tile,
                                 const smc_estimator_scratch *scratch) {
    const smc_listed_run *run = estimators->run;
    const uint32_t margin = smc_wall_margin(&estimators->lattice->model, estimators->wall_axis);
    const uint32_t inner_walls =
        estimators->lattice->model.side[estimators->wall_axis] - 2 * margin;
    const uint32_t ghost = smc_forest_ghost(tile);
    const uint32_t end = smc_forest_end(forest, tile.end - 1);
    const bool has_whole_runs = estimators->wall_axis > 0;
    smc_int128 squares = 0;
    for (uint32_t first = ghost; first < end; first += SMC_WORD) {
        const uint64_t shared = forest->shared[first / SMC_WORD];
        uint64_t longer = 0;
        for (uint32_t node = SMC_MAX(first, ghost + 1); node < SMC_MIN(first + SMC_WORD, end);
             node++) {
            const bool is_root = forest->parent[node] == node;
            const bool is_alone =
                has_whole_runs & !run[node].next & !(shared >> node % SMC_WORD & 1);
            squares += (is_root & is_alone & (run[node].place - margin < inner_walls)) *
                       (int64_t)run[node].sum * run[node].sum;
            longer |= (uint64_t)(is_root & !is_alone) << node % SMC_WORD;
        }
        for (; longer; longer &= longer - 1) {
            const uint32_t root = first + (uint32_t)__builtin_ctzll(longer);
            cluster_walls c = {estimators, axis, scratch->wall, UINT32_MAX, 0};
            uint32_t part =
                shared >> root % SMC_WORD & 1
                    ? (uint32_t)atomic_load_explicit(
                          &forest->shared_moment[((size_t)root + 1) * (size_t)forest->modes - 1],
                          memory_order_relaxed)
                    : root;
            for (; part; part = run[part].next_part) add_part(&c, part);
            finish_cluster(&c, scratch->correlation);
        }
    }
    scratch->correlation[0] += squares;
}
