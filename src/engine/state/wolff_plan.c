#include "engine/state/wolff_plan.h"

#include <math.h>

enum { CLUSTERS_PER_REVIEW = 64 };

/* Each site of a small cluster, with the bonds round it, costs as much as so many sites of the
 * lattice do for a large one. */
static const double GROWTH_COST = 12;

/* The bricks that a cluster of that size reaches, roughly. */
static uint32_t bricks_for(double sites) {
    return 1 + (uint32_t)fmin(sites / 32 + sqrt(sites) / 2, UINT32_MAX - 1);
}

smc_wolff_plan smc_wolff_plan_start(double volume, int threads) {
    const double sweep_cost = volume / threads;
    return (smc_wolff_plan){.limit = bricks_for(sweep_cost / GROWTH_COST / 4),
                            .sweep_cost = sweep_cost};
}

static double cost_with_limit(const smc_wolff_plan *plan, int power) {
    const double giving_up = ldexp(GROWTH_COST, power) + plan->sweep_cost;
    double cost = 0;
    for (int k = 0; k < SMC_SIZE_CLASSES; k++)
        cost += k < power ? GROWTH_COST * plan->sites[k] : giving_up * plan->clusters[k];
    return cost;
}

void smc_wolff_plan_learn(smc_wolff_plan *plan, uint64_t size) {
    const int class = 63 - __builtin_clzll(size);
    plan->clusters[class]++;
    plan->sites[class] += (double)size;
    if (++plan->seen % CLUSTERS_PER_REVIEW) return;

    double least = INFINITY;
    for (int power = 0; power < SMC_SIZE_CLASSES; power++) {
        const double cost = cost_with_limit(plan, power);
        if (cost > least) continue;
        least = cost;
        plan->limit = bricks_for(ldexp(1, power));
    }
    /* Forget slowly. The offset keeps the counts of unseen classes from becoming denormal. */
    for (int k = 0; k < SMC_SIZE_CLASSES; k++) {
        plan->clusters[k] = 0.9 * plan->clusters[k] + 1e-9;
        plan->sites[k] = 0.9 * plan->sites[k] + ldexp(1e-9, k);
    }
}
