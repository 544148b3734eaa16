#include "frontend/cli/workers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_TRIALS = 400, COPY_ATTEMPTS = 5 };

typedef struct {
    unsigned long index, count; /* from 1 */
} task;

static smc_status parse_task(const char *text, task *part, smc_error *error) {
    *part = (task){1, 1};
    if (!text) return SMC_OK;
    char *end = NULL;
    part->index = strtoul(text, &end, 10);
    part->count = *end == '/' ? strtoul(end + 1, &end, 10) : 0;
    if (*end || text[strspn(text, "0123456789/")] || part->index < 1 || part->index > part->count ||
        part->count > UINT32_MAX)
        return CLI_REFUSE(error, "--task: '%.40s' is not I/N with I from 1 to N, such as 3/20",
                          text);
    return SMC_OK;
}

static smc_status read_options(const cli_arguments *arguments, cli_job_list *list,
                               smc_error *error) {
    smc_params *flags = NULL;
    const smc_status status = cli_parameters(arguments, &flags, error);
    if (status == SMC_OK) {
        const double threads = smc_params_number(flags, "threads");
        const double max_time = smc_params_number(flags, "max-time");
        list->threads = isnan(threads) ? smc_default_threads() : (int)threads;
        list->max_time = isnan(max_time) ? INFINITY : max_time;
        list->quiet = smc_params_is_on(flags, "quiet");
        list->fail_on_memory = cli_value(arguments, "fail-on-memory") != NULL;
    }
    smc_params_free(flags);
    return status;
}

/* Lists this task's points, and reads the progress of each. */
static smc_status list_jobs(const smc_plan *plan, task part, const char *directory,
                            cli_job_list *list, smc_error *error) {
    size_t points = 0;
    while (smc_plan_point(plan, points)) points++;
    list->plan = plan;
    list->job = calloc(points / part.count + 1, sizeof *list->job);
    if (!list->job) return CLI_NO_MEMORY(error);
    for (size_t i = part.index - 1; i < points; i += part.count) {
        cli_job *job = &list->job[list->jobs++];
        job->point = smc_plan_point(plan, i);
        job->index = i;
        if (directory) job->path = cli_printed("%s/%s", directory, job->point->file_name);
        if (directory && !job->path) return CLI_NO_MEMORY(error);
        smc_error reason;
        if ((directory &&
             smc_plan_progress(plan, i, job->path, &job->fraction_done, &reason) != SMC_OK) ||
            (job->fraction_done < 1 &&
             smc_point_cost(job->point, &job->bytes, NULL, &reason) != SMC_OK))
            cli_fail_job(job, reason.message);
        else if (job->fraction_done >= 1)
            job->state = JOB_DONE;
    }
    return SMC_OK;
}

static size_t count_jobs(const cli_job_list *list, cli_job_state state) {
    size_t count = 0;
    for (size_t i = 0; i < list->jobs; i++) count += list->job[i].state == state;
    return count;
}

static smc_status dry_run(const cli_job_list *list, smc_error *error) {
    double total = 0;
    double most_bytes = 0;
    double seconds_per_work = 0;
    size_t waiting = 0;
    char time[32];
    printf("%12s %10s  %s\n", "one thread", "memory", "point");
    for (const cli_job *job = list->job; job < list->job + list->jobs; job++) {
        if (job->state != JOB_WAITING) continue;
        double bytes = job->bytes;
        /* A long plan times only some points, and scales from the last one timed. */
        double seconds = seconds_per_work * job->point->work;
        if (waiting++ % (list->jobs / MOST_TRIALS + 1) == 0 &&
            smc_point_cost(job->point, &bytes, &seconds, error) != SMC_OK)
            return SMC_FAILED;
        if (smc_point_most_memory(job->point, &bytes, error) != SMC_OK) return SMC_FAILED;
        seconds_per_work = seconds / job->point->work;
        total += seconds * (1 - job->fraction_done);
        most_bytes = fmax(most_bytes, bytes);
        cli_format_duration(seconds * (1 - job->fraction_done), time, sizeof time);
        printf("%12s %7.0f MB  %s\n", time, ceil(bytes / 1e6), job->point->file_name);
    }
    cli_format_duration(total / list->threads, time, sizeof time);
    printf("%zu of %zu points to do: about %s on %d thread%s, and up to %.0f MB per point.\n"
           "Times are rough estimates. They are upper bounds for large single clusters.\n"
           "With a target error, both time and memory are upper bounds.\n",
           waiting, list->jobs, time, list->threads, list->threads == 1 ? "" : "s",
           ceil(most_bytes / 1e6));
    const size_t failed = count_jobs(list, JOB_FAILED);
    return failed ? CLI_FAIL(error, "%zu points cannot be run", failed) : SMC_OK;
}

static bool holds_plan(const char *path, const smc_plan *plan) {
    smc_plan *kept = NULL;
    const bool same = smc_plan_read(path, &kept, NULL) == SMC_OK &&
                      strcmp(smc_plan_text(kept), smc_plan_text(plan)) == 0;
    smc_plan_free(kept);
    return same;
}

static smc_status write_plan(const char *path, const smc_plan *plan, smc_error *error) {
    smc_file *file = NULL;
    const smc_status status = smc_file_open(path, true, &file, error);
    if (status == SMC_OK) (void)fputs(smc_plan_text(plan), smc_file_stream(file));
    return smc_file_close(file, status, error);
}

/* The copy of the plan decides which files belong to the study, so every task makes sure that it
 * exists. Tasks that start together may collide and then try again. */
static smc_status save_plan_copy(const smc_plan *plan, const char *directory, smc_error *error) {
    char *path = cli_printed("%s/" SMC_PLAN_COPY, directory);
    if (!path) return CLI_NO_MEMORY(error);
    smc_status status = SMC_FAILED;
    for (int attempt = 0; status != SMC_OK && attempt < COPY_ATTEMPTS; attempt++) {
        if (attempt > 0) (void)nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
        status = holds_plan(path, plan) ? SMC_OK : write_plan(path, plan, error);
    }
    free(path);
    return status;
}

static smc_status run_all(cli_job_list *list, const char *directory, smc_error *error) {
    const size_t done_before = count_jobs(list, JOB_DONE);
    cli_catch_signals();
    if (cli_run_jobs(list, error) != SMC_OK) return SMC_FAILED;
    const size_t done = count_jobs(list, JOB_DONE);
    const size_t failed = count_jobs(list, JOB_FAILED);
    if (done > done_before && done + failed == list->jobs) cli_compare_replicas(list, directory);
    if (list->json_lines)
        cli_print_record(json_pack("{ss sI sI sI sI}", "event", "summary", "points",
                                   (json_int_t)list->jobs, "complete", (json_int_t)done, "new",
                                   (json_int_t)(done - done_before), "failed", (json_int_t)failed));
    else
        printf("%zu of %zu points are complete in %s (%zu of them new), and %zu failed.\n", done,
               list->jobs, directory, done - done_before, failed);
    if (done + failed < list->jobs) {
        cli_set_error(error, "stopped early; run the same command to continue");
        return SMC_STOPPED;
    }
    return failed ? CLI_FAIL(error, "%zu points failed; the same command tries them again", failed)
                  : SMC_OK;
}

static smc_status scan(const cli_arguments *arguments, smc_error *error) {
    const char *directory = cli_value(arguments, "output");
    const bool dry = cli_value(arguments, "dry-run") != NULL;
    if (directory ? !*directory : !dry)
        return CLI_REFUSE(
            error, "--output is required: the directory for the run files, as in -o results");
    if (cli_refuse_both(arguments, "dry-run", "json-lines", error) != SMC_OK) return SMC_INVALID;
    cli_job_list list = {.json_lines = cli_value(arguments, "json-lines") != NULL};
    if (list.json_lines) cli_use_json_lines();
    smc_plan *plan = NULL;
    task part;
    smc_status status = parse_task(cli_value(arguments, "task"), &part, error);
    if (status == SMC_OK) status = read_options(arguments, &list, error);
    if (status == SMC_OK) status = smc_plan_read(arguments->operand[0], &plan, error);
    if (status == SMC_OK && !dry) status = smc_make_directory(directory, error);
    if (status == SMC_OK && !dry) status = save_plan_copy(plan, directory, error);
    if (status == SMC_OK) status = list_jobs(plan, part, directory, &list, error);
    if (status == SMC_OK) status = cli_print_notices(&list, error);
    if (status == SMC_OK) status = dry ? dry_run(&list, error) : run_all(&list, directory, error);
    for (size_t i = 0; i < list.jobs; i++) free(list.job[i].path);
    free(list.job);
    smc_plan_free(plan);
    return status;
}

static const smc_param_info OPTIONS[] = {
    {"output", "DIR", NULL, "the directory for the run files, one for each point", 'o'},
    {"dry-run", NULL, NULL, "only list what is missing, with an estimate of time and memory", 0},
    {"task", "I/N", NULL, "run every Nth point, starting with the Ith, as one task of a job array",
     0},
    {"fail-on-memory", NULL, NULL,
     "count a point that stops for lack of memory as failed, for scripts that repeat a stopped "
     "scan",
     0},
    {"json-lines", NULL, NULL,
     "for scripts: print progress, messages and the summary to standard output, as one JSON object "
     "per line; the man page lists the fields",
     0},
    {0}};

const cli_command cli_scan = {
    .name = "scan",
    .operands = "PLAN.ini -o DIR [OPTIONS]",
    .summary = "Run the points of a plan, skipping those that are already complete",
    .examples = "  sigmamc scan plan.ini -o results\n"
                "\n"
                "  with this plan.ini, where keys above the first section are defaults:\n"
                "    seed = 1\n"
                "    steps = 1e5\n"
                "    [small]\n"
                "    size = 16, 32\n"
                "    beta = 1.2:1.4:0.1\n"
                "    replicas = 2\n",
    .options = OPTIONS,
    .parameters = " max-time threads quiet ",
    .run = scan};
