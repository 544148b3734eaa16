/* The geometric topological charge of Berg and Luescher, for O(3) in two dimensions. */
#ifndef SMC_MEASURE_TOPOLOGY_H
#define SMC_MEASURE_TOPOLOGY_H

#include "lattice/lattice.h"

/* The share of the plaquettes whose lower corners are in rows begin ... end - 1. */
int64_t smc_topological_charge(const smc_lattice *lattice, uint32_t begin, uint32_t end);

#endif
