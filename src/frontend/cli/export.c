#include "frontend/cli/cli.h"

#include <string.h>
#include <unistd.h>

static bool ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static smc_status export(const cli_arguments *arguments, smc_error *error) {
    const char *path = cli_value(arguments, "output");
    const char *format = cli_value(arguments, "format");
    if (path && strcmp(path, "-") == 0) path = NULL;
    if (!format)
        format = path && ends_with(path, ".json.gz") ? "pyerrors"
                 : path && ends_with(path, ".npy")   ? "spins"
                                                     : "csv";
    if (!path && strcmp(format, "csv") != 0 && isatty(STDOUT_FILENO))
        return CLI_REFUSE(error, "this format is binary; name an output file with -o");

    smc_analysis *analysis = NULL;
    smc_file *file = NULL;
    smc_status status = cli_load_replicas(arguments, &analysis, error);
    if (status == SMC_OK && path)
        status = smc_file_open(path, cli_value(arguments, "force") != NULL, &file, error);
    if (status == SMC_OK)
        status =
            smc_analysis_export(analysis, format, file ? smc_file_stream(file) : stdout, error);
    smc_analysis_free(analysis);
    return smc_file_close(file, status, error);
}

static const smc_param_info OPTIONS[] = {
    {"format", "NAME", NULL,
     "csv, pyerrors (.json.gz) or spins (.npy) (default: from the file's extension, otherwise csv)",
     0},
    {"output", "FILE", NULL, "where to write (default: standard output)", 'o'},
    {"force", NULL, NULL, "overwrite an existing file", 0},
    CLI_DISCARD_OPTION,
    {0}};

const cli_command cli_export = {
    .name = "export",
    .operands = "RUN.h5... | DIR [OPTIONS]",
    .summary = "Write the measurements or the spins for other tools",
    .examples = "  sigmamc export point.h5 --format csv -o point.csv\n"
                "  sigmamc export seed1.h5 seed2.h5 --format pyerrors -o point.json.gz\n"
                "  sigmamc export point.h5 --format spins -o point.npy\n",
    .options = OPTIONS,
    .run = export};
