/* The baseline: a measured Swendsen-Wang step for the Symanzik O(3) model in two dimensions,
 * written plainly, in double precision, for one thread. */
#ifndef SMC_PERF_SERIAL_H
#define SMC_PERF_SERIAL_H

#include <stddef.h>

typedef struct serial_lattice serial_lattice;

/* Starts from the given spins, as smc_sim_spins gives them. NULL if memory ran out. */
serial_lattice *serial_create(size_t side, double beta, const float *spins);
void serial_free(serial_lattice *lattice);

/* Returns M^2/V, F/V, E1, E2 and the cluster size. */
enum { SERIAL_OBSERVABLES = 5 };
void serial_step(serial_lattice *lattice, double out[SERIAL_OBSERVABLES]);

#endif
