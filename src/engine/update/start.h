/* The spins that a chain starts from. */
#ifndef SMC_UPDATE_START_H
#define SMC_UPDATE_START_H

#include "engine/state/chain.h"

/* Random; aligned; or aligned in half of the box, so that the stable phase can grow. */
typedef enum { SMC_START_HOT, SMC_START_COLD, SMC_START_MIXED } smc_start;

void smc_chain_start(smc_chain *chain, smc_start start);

#endif
