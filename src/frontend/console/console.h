/* The program's messages, output, progress and signals. */
#ifndef SMC_CONSOLE_CONSOLE_H
#define SMC_CONSOLE_CONSOLE_H

#include <jansson.h>
#include <sigmamc/analysis.h>
#include <sigmamc/study.h>
#include <stdbool.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

void cli_set_error(smc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define CLI_REFUSE(error, ...) (cli_set_error(error, __VA_ARGS__), (smc_status)SMC_INVALID)
#define CLI_FAIL(error, ...) (cli_set_error(error, __VA_ARGS__), (smc_status)SMC_FAILED)
#define CLI_NO_MEMORY(error) CLI_FAIL(error, "out of memory")

/* Formats into a new string; NULL if memory ran out. */
char *cli_printed(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Extends such a string. It becomes, and stays, NULL if memory runs out. */
void cli_append(char **text, const char *separator, const char *item);

/* Prints a string that the library returned, and frees it. NULL means that memory ran out. */
smc_status cli_print_text(char *text, bool json, smc_error *error);

typedef enum { CLI_NOTICE, CLI_WARNING, CLI_POINT_FAILED, CLI_POINT_STOPPED, CLI_ERROR } cli_kind;

/* Prints to standard error, or as a JSON record. `subject` is what it concerns, or NULL. */
void cli_message(cli_kind kind, const char *subject, const char *text);

/* From then on, messages are JSON records on standard output, one per line (docs/python.md). */
void cli_use_json_lines(void);
void cli_print_record(json_t *record); /* and frees it */
bool cli_reader_has_gone(void);        /* the records go into a pipe whose other end is closed */

/* Prints the results to standard output, and their warnings to standard error. */
smc_status cli_print_results(const smc_results *results, bool json, smc_error *error);

/* The index of a run file's point in the study's plan, or SIZE_MAX if it has none. */
size_t cli_place_in_plan(const smc_study *study, const char *path);

/* Rewrites the progress line; NULL clears it. */
void cli_show_progress(const char *text);
void cli_format_duration(double seconds, char *text, size_t room);

/* From then on SIGINT, SIGTERM, SIGUSR1, SIGHUP and SIGXCPU ask for a stop. */
void cli_catch_signals(void);
bool cli_stop_requested(void);

#endif
