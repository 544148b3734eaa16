/* One simulation through libsigmamc. */
#include <sigmamc/sigmamc.h>
#include <stdio.h>

int main(void) {
    static const char *const settings[][2] = {
        {"size", "32"}, {"beta", "1.5"}, {"steps", "2000"}, {"seed", "7"}};
    smc_error error = {"out of memory"};
    smc_params *params = smc_params_create();
    smc_sim *sim = NULL;
    smc_results *results = NULL;
    smc_estimate xi;

    smc_status status = params ? SMC_OK : SMC_FAILED;
    for (size_t i = 0; status == SMC_OK && i < sizeof settings / sizeof *settings; i++)
        status = smc_params_set(params, settings[i][0], settings[i][1], &error);
    if (status == SMC_OK) status = smc_sim_create(params, &sim, &error);
    if (status == SMC_OK) status = smc_sim_run(sim, NULL, NULL, &error);
    if (status == SMC_OK) status = smc_sim_results(sim, &results, &error);
    if (status == SMC_OK) status = smc_results_get(results, "xi", &xi, &error);

    if (status == SMC_OK)
        printf("xi = %.2f +- %.2f\n", xi.mean, xi.error);
    else
        (void)fprintf(stderr, "%s\n", error.message);
    smc_results_free(results);
    smc_sim_free(sim);
    smc_params_free(params);
    return (int)status;
}
