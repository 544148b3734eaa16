#include "engine/state/wolff_plan.h"

#include <math.h>

enum { CLUSTERS_PER_REVIEW = 64 };

/* Growing costs about so many sweep sites for each site of the cluster, its fringe included. */
static const double GROWTH_COST = 6;

smc_wolff_plan smc_wolff_plan_start(double volume, int threads) {
    const double sweep_cost = volume / threads;
    return (smc_wolff_plan){.limit = (uint64_t)(sweep_cost / GROWTH_COST / 4),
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
        plan->limit = (uint64_t)1 << power;
    }
    /* Forget slowly. The offset keeps the counts of unseen classes from becoming denormal. */
    for (int k = 0; k < SMC_SIZE_CLASSES; k++) {
        plan->clusters[k] = 0.9 * plan->clusters[k] + 1e-9;
        plan->sites[k] = 0.9 * plan->sites[k] + ldexp(1e-9, k);
    }
}
