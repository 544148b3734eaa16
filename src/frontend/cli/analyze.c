#include "frontend/cli/cli.h"

#include <unistd.h>

smc_status cli_load_replicas(const cli_arguments *arguments, smc_analysis **analysis,
                             smc_error *error) {
    static const char *const SETTINGS[] = {"window", "discard"};
    *analysis = smc_analysis_create();
    smc_status status = *analysis ? SMC_OK : CLI_NO_MEMORY(error);
    for (size_t i = 0; status == SMC_OK && i < COUNT(SETTINGS); i++)
        if (cli_value(arguments, SETTINGS[i]))
            status =
                smc_analysis_set(*analysis, SETTINGS[i], cli_value(arguments, SETTINGS[i]), error);
    for (size_t i = 0; status == SMC_OK && i < arguments->operands; i++)
        status = smc_analysis_add(*analysis, arguments->operand[i], error);
    return status;
}

static smc_status analyze(const cli_arguments *arguments, smc_error *error) {
    if (arguments->operands == 0 && isatty(STDIN_FILENO))
        return CLI_REFUSE(error, "give a run file or a text file, or pipe columns in");
    smc_analysis *analysis = NULL;
    smc_results *results = NULL;
    smc_status status = cli_load_replicas(arguments, &analysis, error);
    if (status == SMC_OK && arguments->operands == 0)
        status = smc_analysis_add(analysis, "-", error);
    for (size_t i = 0; status == SMC_OK && smc_analysis_notice(analysis, i); i++)
        cli_message(CLI_NOTICE, NULL, smc_analysis_notice(analysis, i));
    if (status == SMC_OK) status = smc_analysis_results(analysis, &results, error);
    if (status == SMC_OK)
        status = cli_print_results(results, cli_value(arguments, "json") != NULL, error);
    smc_results_free(results);
    smc_analysis_free(analysis);
    return status;
}

static const smc_param_info OPTIONS[] = {
    CLI_WINDOW_OPTION,
    {"discard", "N", "0",
     "drop the first N steps (for text, rows) of each file, or a fraction such as 10%", 0},
    {0}};

const cli_command cli_analyze = {
    .name = "analyze",
    .operands = "[RUN.h5... | COLUMNS.txt... | -] [OPTIONS]",
    .summary = "Give means, errors and autocorrelation times; several files are replicas",
    .examples = "  sigmamc analyze point.h5 --window 10 --discard 10%\n"
                "  sigmamc analyze seed1.h5 seed2.h5 seed3.h5 --json\n"
                "  my_program | sigmamc analyze\n",
    .options = OPTIONS,
    .parameters = " json quiet ",
    .run = analyze};
