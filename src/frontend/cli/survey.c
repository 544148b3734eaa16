/* The two commands that draw on runs at many beta: reweight and critical. */
#include "frontend/cli/cli.h"

#include <sigmamc/critical.h>
#include <stdlib.h>

#define DISCARD_OPTION                                                                             \
    { "discard", "N", "0", "drop the first N steps of each run, or a share such as 10%", 0 }

static smc_status open_survey(const cli_arguments *arguments, smc_survey **survey,
                              smc_error *error) {
    return smc_survey_open((const char *const *)arguments->operand, arguments->operands,
                           cli_value(arguments, "discard"), survey, error);
}

static smc_status refuse_both(const cli_arguments *arguments, const char *first, const char *second,
                              smc_error *error) {
    if (!cli_value(arguments, first) || !cli_value(arguments, second)) return SMC_OK;
    return CLI_REFUSE(error, "--%s and --%s contradict each other; give one of them", first,
                      second);
}

static smc_status reweight(const cli_arguments *arguments, smc_error *error) {
    if (refuse_both(arguments, "beta", "temperature", error) != SMC_OK ||
        refuse_both(arguments, "json", "csv", error) != SMC_OK)
        return SMC_INVALID;
    const char *variable = cli_value(arguments, "temperature") ? "temperature" : "beta";
    const bool json = cli_value(arguments, "json") != NULL;
    smc_survey *survey = NULL;
    smc_curves *curves = NULL;
    smc_status status = open_survey(arguments, &survey, error);
    if (status == SMC_OK)
        status =
            smc_survey_reweight(survey, variable, cli_value(arguments, variable), &curves, error);
    if (status == SMC_OK)
        status = cli_print_text(json                          ? smc_curves_json(curves)
                                : cli_value(arguments, "csv") ? smc_curves_csv(curves)
                                                              : smc_curves_table(curves),
                                json, error);
    for (size_t i = 0; status == SMC_OK && smc_curves_warning(curves, i); i++)
        cli_warn(smc_curves_warning(curves, i));
    smc_curves_free(curves);
    smc_survey_free(survey);
    return status;
}

static const smc_param_info REWEIGHT_OPTIONS[] = {
    {"beta", "LIST", NULL,
     "first:last:step, or values between commas (default: 21 across the runs)", 0},
    {"temperature", "LIST", NULL, "the same, for T = 1/beta", 0},
    DISCARD_OPTION,
    {"csv", NULL, NULL, "print CSV instead of a table", 0},
    {"json", NULL, NULL, "print JSON instead of a table", 0},
    {0}};

const cli_command cli_reweight = {
    .name = "reweight",
    .operands = "DIR | RUN.h5... [OPTIONS]",
    .summary = "Give the observables between the simulated beta, by multiple histograms",
    .examples = "  sigmamc reweight results --beta 0.42:0.46:0.002\n"
                "  sigmamc reweight a.h5 b.h5 c.h5 --temperature 2.2:2.3:0.01 --csv > curves.csv\n",
    .options = REWEIGHT_OPTIONS,
    .parameters = " quiet ",
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = reweight};

static const smc_param_info CRITICAL_OPTIONS[] = {
    {"nu", "VALUE", NULL, "fix this exponent, instead of fitting it", 0},
    {"eta", "VALUE", NULL, "the same", 0},
    {"omega", "VALUE", NULL,
     "fix the exponent of the leading correction (default: any from 0.5 to 2)", 0},
    {"min-size", "L", NULL, "leave out the smaller lattices", 0},
    DISCARD_OPTION,
    {0}};

static void warn_of_transitions(const smc_survey *survey, const smc_critical *found) {
    for (size_t i = 0; smc_survey_warning(survey, i); i++) cli_warn(smc_survey_warning(survey, i));
    const bool several = smc_critical_at(found, 1) != NULL;
    const smc_transition *t = NULL;
    for (size_t i = 0; (t = smc_critical_at(found, i)); i++)
        for (size_t k = 0; smc_transition_warning(t, k); k++)
            (void)fprintf(stderr, "warning: %s%s%s\n", several ? t->system : "",
                          several ? ": " : "", smc_transition_warning(t, k));
}

static smc_status critical(const cli_arguments *arguments, smc_error *error) {
    static const char *const SETTINGS[] = {"nu", "eta", "omega", "min-size"};
    const bool json = cli_value(arguments, "json") != NULL;
    smc_survey *survey = NULL;
    smc_critical *found = smc_critical_create();
    smc_status status = found ? SMC_OK : CLI_NO_MEMORY(error);
    for (size_t i = 0; status == SMC_OK && i < sizeof SETTINGS / sizeof *SETTINGS; i++)
        if (cli_value(arguments, SETTINGS[i]))
            status = smc_critical_set(found, SETTINGS[i], cli_value(arguments, SETTINGS[i]), error);
    if (status == SMC_OK) status = open_survey(arguments, &survey, error);
    if (status == SMC_OK) status = smc_critical_find(found, survey, error);
    if (status == SMC_OK)
        status = cli_print_text(json ? smc_critical_json(found) : smc_critical_table(found), json,
                                error);
    if (status == SMC_OK) warn_of_transitions(survey, found);
    smc_critical_free(found);
    smc_survey_free(survey);
    return status;
}

const cli_command cli_critical = {
    .name = "critical",
    .operands = "DIR | RUN.h5... [OPTIONS]",
    .summary = "Find each model's transition and its exponents, by finite-size scaling",
    .examples = "  sigmamc critical results\n"
                "  sigmamc critical results --omega 0.83 --min-size 8 --json\n",
    .options = CRITICAL_OPTIONS,
    .parameters = " json quiet ",
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .run = critical};
