/* Keeping a team on the cores that its caller took with smc_take_cores. */
#ifndef SMC_OS_AFFINITY_H
#define SMC_OS_AFFINITY_H

typedef struct smc_cores smc_cores;

/* The cores of the calling thread; NULL if it took none. */
const smc_cores *smc_cores_taken(void);

/* Moves the calling thread there. NULL leaves it where it is. */
void smc_cores_enter(const smc_cores *cores);

#endif
