/* When to stop drawing bonds round a single cluster, and have the team draw all of them instead.
 *
 * Both ways give the same cluster and the same sums, so this choice changes only the speed. It is
 * learned from the sizes seen so far. */
#ifndef SMC_STATE_WOLFF_PLAN_H
#define SMC_STATE_WOLFF_PLAN_H

#include <stdint.h>

enum { SMC_SIZE_CLASSES = 32 };

typedef struct {
    uint32_t limit;    /* of the bricks that a small cluster may reach */
    double sweep_cost; /* in the time that one thread's sweep takes for a site */
    uint32_t seen;
    double clusters[SMC_SIZE_CLASSES], sites[SMC_SIZE_CLASSES]; /* by floor(log2(size)) */
} smc_wolff_plan;

smc_wolff_plan smc_wolff_plan_start(double volume, int threads);
void smc_wolff_plan_learn(smc_wolff_plan *plan, uint64_t size);

#endif
