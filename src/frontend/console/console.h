/* The program's messages, output, progress and signals. */
#ifndef SMC_CONSOLE_CONSOLE_H
#define SMC_CONSOLE_CONSOLE_H

#include <sigmamc/analysis.h>
#include <sigmamc/study.h>
#include <stdbool.h>

void cli_set_error(smc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define CLI_REFUSE(error, ...) (cli_set_error(error, __VA_ARGS__), (smc_status)SMC_INVALID)
#define CLI_FAIL(error, ...) (cli_set_error(error, __VA_ARGS__), (smc_status)SMC_FAILED)
#define CLI_NO_MEMORY(error) CLI_FAIL(error, "out of memory")

/* Formats into new memory; NULL if there is none. */
char *cli_printed(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints a text of the library's and frees it. NULL means that memory ran out. */
smc_status cli_print_text(char *text, bool json, smc_error *error);
void cli_warn(const char *text);

/* The results to standard output, their warnings to standard error. */
smc_status cli_print_results(const smc_results *results, bool json, smc_error *error);

/* Rewrites the progress line; NULL clears it. */
void cli_show_progress(const char *text);
void cli_format_duration(double seconds, char *text, size_t room);

/* From then on SIGINT, SIGTERM, SIGUSR1, SIGHUP and SIGXCPU ask for a stop. */
void cli_catch_signals(void);
bool cli_stop_requested(void);

#endif
