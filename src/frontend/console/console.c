/* Output, progress and signals. main() checks standard output once, at the end. */
#include "frontend/console/console.h"

#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_bool stop_requested;

void cli_set_error(smc_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ') *c = '?';
}

char *cli_printed(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return length < 0 ? NULL : text;
}

smc_status cli_print_text(char *text, bool json, smc_error *error) {
    if (!text) return CLI_NO_MEMORY(error);
    printf("%s%s", text, json ? "\n" : "");
    free(text);
    (void)fflush(stdout);
    return SMC_OK;
}

void cli_warn(const char *text) {
    (void)fprintf(stderr, "warning: %s\n", text);
}

smc_status cli_print_results(const smc_results *results, bool json, smc_error *error) {
    const smc_status status =
        cli_print_text(json ? smc_results_json(results) : smc_results_table(results), json, error);
    for (size_t i = 0; status == SMC_OK && smc_results_warning(results, i); i++)
        cli_warn(smc_results_warning(results, i));
    return status;
}

void cli_show_progress(const char *text) {
    (void)fprintf(stderr, "\r%s\033[K", text ? text : "");
}

void cli_format_duration(double seconds, char *text, size_t room) {
    if (seconds < 100)
        (void)snprintf(text, room, "%.*f s", seconds < 10, seconds);
    else if (seconds < 6000)
        (void)snprintf(text, room, "%.0f min", seconds / 60);
    else if (seconds < 172800)
        (void)snprintf(text, room, "%.1f h", seconds / 3600);
    else
        (void)snprintf(text, room, "%.1f days", seconds / 86400);
}

static void request_stop(int signal_number) {
    (void)signal_number;
    atomic_store(&stop_requested, true);
}

void cli_catch_signals(void) {
    static const int STOPPING[] = {SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGHUP};
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < sizeof STOPPING / sizeof *STOPPING; i++) {
        struct sigaction before;
        (void)sigaction(STOPPING[i], &action, &before);
        if (STOPPING[i] == SIGHUP && before.sa_handler == SIG_IGN)
            (void)sigaction(SIGHUP, &before, NULL); /* nohup */
    }
}

bool cli_stop_requested(void) {
    return atomic_load(&stop_requested);
}
