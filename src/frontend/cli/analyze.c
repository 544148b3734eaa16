#include "frontend/cli/cli.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_directory(const char *path) {
    struct stat info;
    return strcmp(path, "-") != 0 && stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

static smc_status open_directory(const char *path, smc_study **study, smc_error *error) {
    const smc_status status = smc_study_open(path, study, error);
    if (status != SMC_OK) return status;
    for (size_t i = 0; smc_study_left_out(*study, i); i++)
        cli_message(CLI_WARNING, "left out", smc_study_left_out(*study, i)->reason);
    return smc_study_group_at(*study, 0)
               ? SMC_OK
               : CLI_REFUSE(error, "%s holds no usable run files (*.h5)", path);
}

static smc_status add_files(const cli_arguments *arguments, const char *const *paths, size_t count,
                            smc_analysis *analysis, smc_error *error) {
    const char *output = cli_value(arguments, "output");
    const cli_arguments files = {.operand = paths, .operands = count};
    smc_status status =
        output && strcmp(output, "-") != 0 ? cli_protect_inputs(&files, output, error) : SMC_OK;
    for (size_t i = 0; status == SMC_OK && i < count; i++)
        status = smc_analysis_add(analysis, paths[i], error);
    return status;
}

static smc_status add_directory(const cli_arguments *arguments, const char *path,
                                smc_analysis *analysis, smc_error *error) {
    smc_study *study = NULL;
    smc_status status = open_directory(path, &study, error);
    if (status == SMC_OK && smc_study_group_at(study, 1))
        status = CLI_REFUSE(error,
                            "%s holds several points, and only replicas of one point can be "
                            "pooled; name their files",
                            path);
    if (status == SMC_OK)
        status = add_files(arguments, smc_study_group_at(study, 0)->path,
                           smc_study_group_at(study, 0)->replicas, analysis, error);
    smc_study_free(study);
    return status;
}

static smc_status load(const cli_arguments *arguments, const char *const *paths, size_t count,
                       smc_analysis **analysis, smc_error *error) {
    static const char *const SETTINGS[] = {"window", "discard"};
    *analysis = smc_analysis_create();
    smc_status status = *analysis ? SMC_OK : CLI_NO_MEMORY(error);
    for (size_t i = 0; status == SMC_OK && i < COUNT(SETTINGS); i++)
        if (cli_value(arguments, SETTINGS[i]))
            status =
                smc_analysis_set(*analysis, SETTINGS[i], cli_value(arguments, SETTINGS[i]), error);
    for (size_t i = 0; status == SMC_OK && i < count; i++)
        status = is_directory(paths[i]) ? add_directory(arguments, paths[i], *analysis, error)
                                        : add_files(arguments, &paths[i], 1, *analysis, error);
    return status;
}

smc_status cli_load_replicas(const cli_arguments *arguments, smc_analysis **analysis,
                             smc_error *error) {
    return load(arguments, arguments->operand, arguments->operands, analysis, error);
}

/* Prints `before` and the results of one point. `subject` names it in warnings, or is NULL. */
static smc_status analyze_point(const cli_arguments *arguments, const char *const *paths,
                                size_t count, const char *before, const char *subject,
                                smc_error *error) {
    smc_analysis *analysis = NULL;
    smc_results *results = NULL;
    const bool json = cli_value(arguments, "json") != NULL;
    smc_status status = load(arguments, paths, count, &analysis, error);
    for (size_t i = 0; status == SMC_OK && smc_analysis_notice(analysis, i); i++)
        cli_message(CLI_NOTICE, NULL, smc_analysis_notice(analysis, i));
    if (status == SMC_OK) status = smc_analysis_results(analysis, &results, error);
    if (status == SMC_OK) {
        printf("%s", before);
        status = cli_print_text(json ? smc_results_json(results) : smc_results_table(results), json,
                                error);
    }
    for (size_t i = 0; status == SMC_OK && smc_results_warning(results, i); i++)
        cli_message(CLI_WARNING, subject, smc_results_warning(results, i));
    smc_results_free(results);
    smc_analysis_free(analysis);
    return status;
}

typedef struct {
    const smc_study_group *group;
    size_t place;
} point;

static int in_order_of_plan(const void *first, const void *second) {
    const point *a = first;
    const point *b = second;
    return a->place == b->place ? strverscmp(*a->group->path, *b->group->path)
                                : (a->place > b->place) - (a->place < b->place);
}

/* A point that fails does not stop the others, but gives the exit status. */
static smc_status analyze_each(const cli_arguments *arguments, const point *points, size_t count,
                               smc_error *error) {
    const bool json = cli_value(arguments, "json") != NULL;
    size_t printed = 0;
    smc_status outcome = SMC_OK;
    for (const point *p = points; p < points + count; p++) {
        const char *before = json ? (printed ? ",\n" : "[\n") : (printed ? "\n\n" : "");
        const smc_status status = analyze_point(arguments, p->group->path, p->group->replicas,
                                                before, *p->group->path, error);
        printed += status == SMC_OK;
        if (status == SMC_OK) continue;
        cli_message(CLI_WARNING, "left out", error->message);
        outcome = status;
    }
    if (json && printed) puts("]");
    if (outcome != SMC_OK)
        cli_set_error(error, "%zu of the %zu points could not be analysed", count - printed, count);
    return outcome;
}

static smc_status analyze_study(const cli_arguments *arguments, const smc_study *study,
                                smc_error *error) {
    const smc_study_group *first = smc_study_group_at(study, 0);
    size_t count = 1;
    while (smc_study_group_at(study, count)) count++;
    if (count == 1) return analyze_point(arguments, first->path, first->replicas, "", NULL, error);
    point *points = calloc(count, sizeof *points);
    if (!points) return CLI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        points[i].group = smc_study_group_at(study, i);
        points[i].place = cli_place_in_plan(study, *points[i].group->path);
    }
    qsort(points, count, sizeof *points, in_order_of_plan);
    const smc_status status = analyze_each(arguments, points, count, error);
    free(points);
    return status;
}

static smc_status analyze(const cli_arguments *arguments, smc_error *error) {
    const char *const *paths = arguments->operands ? arguments->operand : (const char *[]){"-"};
    if (arguments->operands == 0 && isatty(STDIN_FILENO))
        return CLI_REFUSE(error, "give a run file or a text file, or pipe columns in");
    if (arguments->operands != 1 || !is_directory(*paths))
        return analyze_point(arguments, paths, arguments->operands ? arguments->operands : 1, "",
                             NULL, error);
    smc_analysis *settings = NULL; /* a bad --window or --discard is refused once */
    smc_study *study = NULL;
    smc_status status = load(arguments, NULL, 0, &settings, error);
    if (status == SMC_OK) status = open_directory(*paths, &study, error);
    if (status == SMC_OK) status = analyze_study(arguments, study, error);
    smc_analysis_free(settings);
    smc_study_free(study);
    return status;
}

static const smc_param_info OPTIONS[] = {
    CLI_WINDOW_OPTION,
    {"discard", "N", "0",
     "drop the first N steps (for text, rows) of each chain or file, or a fraction such as 10%", 0},
    {0}};

const cli_command cli_analyze = {
    .name = "analyze",
    .operands = "[RUN.h5... | DIR | COLUMNS.txt... | -] [OPTIONS]",
    .summary = "Give means, errors and autocorrelation times; several files are replicas",
    .examples = "  sigmamc analyze point.h5 --window 10 --discard 10%\n"
                "  sigmamc analyze seed1.h5 seed2.h5 seed3.h5 --json\n"
                "  sigmamc analyze results\n"
                "  my_program | sigmamc analyze\n",
    .options = OPTIONS,
    .parameters = " json quiet ",
    .run = analyze};
