/* Output, progress and signals. main() checks standard output once, at the end. */
#include "frontend/console/console.h"

#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static atomic_bool stop_requested;
static bool json_lines;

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

void cli_append(char **text, const char *separator, const char *item) {
    char *longer = *text ? cli_printed("%s%s%s", *text, separator, item) : NULL;
    free(*text);
    *text = longer;
}

smc_status cli_print_text(char *text, bool json, smc_error *error) {
    if (!text) return CLI_NO_MEMORY(error);
    printf("%s%s", text, json ? "\n" : "");
    free(text);
    (void)fflush(stdout);
    return SMC_OK;
}

void cli_use_json_lines(void) {
    json_lines = true;
    (void)signal(SIGPIPE, SIG_IGN); /* so that there is time to save */
}

bool cli_reader_has_gone(void) {
    struct stat kind;
    struct pollfd output = {.fd = STDOUT_FILENO};
    return json_lines && poll(&output, 1, 0) > 0 && fstat(STDOUT_FILENO, &kind) == 0 &&
           S_ISFIFO(kind.st_mode);
}

void cli_print_record(json_t *record) {
    if (json_dumpf(record, stdout, JSON_REAL_PRECISION(6)) == 0) putchar('\n');
    (void)fflush(stdout);
    json_decref(record);
}

/* A path need not be valid UTF-8, which JSON requires. Non-ASCII bytes then become '?'. */
static json_t *as_json(const char *text) {
    json_t *string = json_string(text);
    char *ascii = string || !text ? NULL : strdup(text);
    for (char *c = ascii; c && *c; c++)
        if ((unsigned char)*c > 127) *c = '?';
    if (ascii) string = json_string(ascii);
    free(ascii);
    return string;
}

void cli_message(cli_kind kind, const char *subject, const char *text) {
    static const struct {
        const char *event, *prefix;
    } KINDS[] = {[CLI_NOTICE] = {"notice", "notice: "},
                 [CLI_WARNING] = {"warning", "warning: "},
                 [CLI_POINT_FAILED] = {"point_failed", "failed: "},
                 [CLI_POINT_STOPPED] = {"point_stopped", ""},
                 [CLI_ERROR] = {"error", "sigmamc: "}};
    if (json_lines)
        cli_print_record(json_pack("{ss so? so?}", "event", KINDS[kind].event, "subject",
                                   as_json(subject), "message", as_json(text)));
    else
        (void)fprintf(stderr, "%s%s%s%s\n", KINDS[kind].prefix, subject ? subject : "",
                      subject ? ": " : "", text);
}

smc_status cli_print_results(const smc_results *results, bool json, smc_error *error) {
    const smc_status status =
        cli_print_text(json ? smc_results_json(results) : smc_results_table(results), json, error);
    for (size_t i = 0; status == SMC_OK && smc_results_warning(results, i); i++)
        cli_message(CLI_WARNING, NULL, smc_results_warning(results, i));
    return status;
}

size_t cli_place_in_plan(const smc_study *study, const char *path) {
    const smc_plan *plan = smc_study_plan(study);
    const char *name = strrchr(path, '/') + 1;
    for (size_t i = 0; plan && smc_plan_point(plan, i); i++)
        if (strcmp(smc_plan_point(plan, i)->file_name, name) == 0) return i;
    return SIZE_MAX;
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
    for (size_t i = 0; i < COUNT(STOPPING); i++) {
        struct sigaction before;
        (void)sigaction(STOPPING[i], &action, &before);
        if (STOPPING[i] == SIGHUP && before.sa_handler == SIG_IGN)
            (void)sigaction(SIGHUP, &before, NULL); /* nohup */
    }
}

bool cli_stop_requested(void) {
    return atomic_load(&stop_requested);
}
