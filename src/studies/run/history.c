/* A simulation's measurements, for the analyses that run files have. */
#include "data/pooling/replicas.h"
#include "studies/run/sim.h"

smc_status smc_analysis_add_sim(smc_analysis *analysis, const smc_sim *sim, smc_error *error) {
    return smc_analysis_add_record(analysis, &sim->record, error);
}
