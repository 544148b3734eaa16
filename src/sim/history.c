/* A simulation's measurements, for the analyses that run files have. */
#include "replicas/replicas.h"
#include "sim/sim.h"

smc_status smc_analysis_add_sim(smc_analysis *analysis, const smc_sim *sim, smc_error *error) {
    return smc_analysis_add_record(analysis, &sim->record, error);
}
