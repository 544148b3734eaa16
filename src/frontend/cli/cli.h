/* What the commands of the program share. The program uses only the library's public headers. */
#ifndef SMC_CLI_CLI_H
#define SMC_CLI_CLI_H

#include "frontend/console/console.h"

/* arguments.c */

enum { CLI_MOST_OPTIONS = 40 };

typedef struct {
    const smc_param_info *option[CLI_MOST_OPTIONS];
    const char *value[CLI_MOST_OPTIONS]; /* NULL if not given; "true" for a switch */
    size_t options;
    char **operand;
    size_t operands;
    bool help;
} cli_arguments;

typedef struct {
    const char *name, *operands, *summary;
    const char *examples;
    const smc_param_info *options; /* its own, ending with a NULL name */
    /* The run parameters that it takes as flags, between spaces; "*" for all. */
    const char *parameters;
    const smc_param_info *reworded; /* help for those that it treats differently; ends likewise */
    size_t fewest_operands, most_operands;
    smc_status (*run)(const cli_arguments *arguments, smc_error *error);
} cli_command;

extern const cli_command cli_run, cli_resume, cli_template, cli_observables, cli_analyze,
    cli_export, cli_scan, cli_reweight, cli_critical, cli_report;

/* Moves the operands to the front of `words`. */
smc_status cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
                     smc_error *error);
const char *cli_value(const cli_arguments *arguments, const char *name);

/* Refuses an output that is one of the operands, or that a fault keeps from being compared. */
smc_status cli_spare_operands(const cli_arguments *arguments, const char *path, smc_error *error);

/* The run parameters among the flags, in a new handle. */
smc_status cli_parameters(const cli_arguments *arguments, smc_params **params, smc_error *error);

/* help.c */

void cli_print_help(const cli_command *command, const cli_arguments *arguments);

/* Breaks text into lines. The first starts at `column`; each later one starts with `margin`. */
void cli_print_wrapped(const char *text, size_t column, const char *margin);

#define CLI_WINDOW_OPTION                                                                          \
    { "window", "C", "auto", "for tau: auto, or the plain Madras-Sokal window of C times tau", 0 }

/* analyze.c: the operands as replicas, with the options window and discard. */
smc_status cli_load_replicas(const cli_arguments *arguments, smc_analysis **analysis,
                             smc_error *error);

#endif
