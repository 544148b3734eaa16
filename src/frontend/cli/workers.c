#include "frontend/cli/workers.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { WARNINGS_ROOM = 1 << 15 };

/* A process that runs one point. This record is in memory that it shares with the scheduler. */
typedef struct {
    cli_job *job; /* NULL if the worker is idle */
    pid_t process;
    int threads;
    /* The process writes the rest. Its exit code is its smc_status. */
    _Atomic double fraction_done;
    bool told_to_stop; /* otherwise a stop has its own cause, such as a lack of memory */
    smc_error failure;
    char warnings[WARNINGS_ROOM]; /* consecutive strings; an empty one ends the list */
} worker;

typedef struct {
    cli_job_list *list;
    worker *worker;        /* one for each thread */
    const worker **holder; /* of each thread's share of the cores; NULL if it is free */
    int free_threads;
    double free_bytes;
    size_t next, waiting, ended;
    double started, fraction_at_start;
    bool terminal;
} scheduler;

static double now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int publish_progress(const smc_progress *progress, void *context) {
    worker *w = context;
    if (!progress->thermalising && progress->steps_total)
        atomic_store(&w->fraction_done,
                     (double)progress->steps_done / (double)progress->steps_total);
    w->told_to_stop = cli_stop_requested();
    return w->told_to_stop;
}

static void publish_warnings(worker *w, const smc_results *results) {
    for (size_t i = 0, used = 0; smc_results_warning(results, i) && used + 2 < WARNINGS_ROOM; i++) {
        (void)snprintf(w->warnings + used, WARNINGS_ROOM - 1 - used, "%s",
                       smc_results_warning(results, i));
        used += strlen(w->warnings + used) + 1;
    }
}

static smc_status take_cores(const scheduler *s, worker *w) {
    const size_t shares = (size_t)s->list->threads;
    unsigned char *is_mine = malloc(shares);
    if (!is_mine) return CLI_NO_MEMORY(&w->failure);
    for (size_t i = 0; i < shares; i++) is_mine[i] = s->holder[i] == w;
    smc_take_cores(is_mine, shares);
    free(is_mine);
    return SMC_OK;
}

static smc_status work(const scheduler *s, worker *w) {
    char threads[16];
    (void)snprintf(threads, sizeof threads, "%d", w->threads);
    smc_error *error = &w->failure;
    smc_params *options = smc_params_create();
    smc_results *results = NULL;
    smc_status status =
        options ? smc_params_set(options, "threads", threads, error) : CLI_NO_MEMORY(error);
    if (status == SMC_OK) status = take_cores(s, w);
    if (status == SMC_OK)
        status = smc_plan_run(s->list->plan, w->job->index, w->job->path, options, publish_progress,
                              w, &results, error);
    if (status == SMC_OK) publish_warnings(w, results);
    smc_results_free(results);
    smc_params_free(options);
    return status;
}

/* Passes shares of the cores from one worker to another. NULL stands for the unused shares. */
static void hand_over(scheduler *s, const worker *from, const worker *to, int threads) {
    for (const worker **holder = s->holder; threads > 0; holder++) {
        if (*holder != from) continue;
        *holder = to;
        threads--;
    }
}

void cli_fail_job(cli_job *job, const char *reason) {
    job->state = JOB_FAILED;
    cli_message(CLI_POINT_FAILED, job->point->file_name, reason);
}

static void launch(scheduler *s, cli_job *job, int threads) {
    worker *w = s->worker;
    while (w->job) w++;
    *w = (worker){.job = job, .threads = threads, .fraction_done = job->fraction_done};
    hand_over(s, NULL, w, threads);
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) {
        /* If the scan is killed, so are its runs; their last checkpoints remain. */
        (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
        _exit(getppid() == parent ? (int)work(s, w) : SMC_FAILED);
    }
    if (child < 0) {
        hand_over(s, w, NULL, threads);
        w->job = NULL;
        cli_fail_job(job, strerror(errno));
        return;
    }
    w->process = child;
    job->state = JOB_RUNNING;
    s->free_threads -= threads;
    s->free_bytes -= job->bytes;
}

/* Starts jobs in order while threads and memory allow, and shares out the spare threads. */
static void launch_what_fits(scheduler *s) {
    for (; s->next < s->list->jobs; s->next++) {
        cli_job *job = &s->list->job[s->next];
        if (job->state != JOB_WAITING) continue;
        const int wanted =
            job->point->threads < s->list->threads ? job->point->threads : s->list->threads;
        const bool alone = s->free_threads == s->list->threads;
        if (wanted > s->free_threads || (job->bytes > s->free_bytes && !alone)) return;
        const int spare = (int)((size_t)s->free_threads / s->waiting--);
        launch(s, job, spare > wanted ? spare : wanted);
    }
}

static void collect(scheduler *s, worker *w, int wait_status) {
    cli_job *job = w->job;
    int status = WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : SMC_FAILED;
    if (status == SMC_STOPPED && !w->told_to_stop && s->list->fail_on_memory) status = SMC_FAILED;
    if (!WIFEXITED(wait_status))
        cli_set_error(&w->failure, "its process was ended by a signal: %s",
                      strsignal(WTERMSIG(wait_status)));
    if (s->terminal) cli_show_progress(NULL);
    job->fraction_done = status == SMC_OK ? 1 : atomic_load(&w->fraction_done);
    job->state = status == SMC_OK ? JOB_DONE : JOB_STOPPED;
    if (status != SMC_OK && status != SMC_STOPPED) cli_fail_job(job, w->failure.message);
    if (status == SMC_STOPPED && !w->told_to_stop)
        cli_message(CLI_POINT_STOPPED, job->point->file_name, w->failure.message);
    s->ended += status != SMC_STOPPED;
    if (status == SMC_OK && !s->list->quiet && !s->list->json_lines && !s->terminal)
        (void)fprintf(stderr, "[%zu/%zu] %s\n", s->ended, s->list->jobs, job->point->file_name);
    for (const char *text = w->warnings; status == SMC_OK && *text; text += strlen(text) + 1)
        cli_message(CLI_WARNING, job->point->file_name, text);
    hand_over(s, w, NULL, w->threads);
    s->free_threads += w->threads;
    s->free_bytes += job->bytes;
    w->job = NULL;
}

static double overall_fraction(const scheduler *s) {
    double done = 0;
    double all = 0;
    for (const cli_job *job = s->list->job; job < s->list->job + s->list->jobs; job++) {
        done += job->point->work * (job->state == JOB_FAILED ? 1 : job->fraction_done);
        all += job->point->work;
    }
    return done / all;
}

static void show_progress(const scheduler *s) {
    const double done = overall_fraction(s);
    const double gained = done - s->fraction_at_start;
    const double seconds_left = gained > 0 ? (now() - s->started) * (1 - done) / gained : NAN;
    if (s->list->json_lines) { /* json_real gives NULL for NaN, which "o?" writes as null */
        cli_print_record(json_pack("{ss sI sI so? so?}", "event", "progress", "points",
                                   (json_int_t)s->list->jobs, "ended", (json_int_t)s->ended,
                                   "fraction", json_real(done), "seconds_left",
                                   json_real(seconds_left)));
        return;
    }
    char left[32] = "";
    char line[128];
    if (gained > 0) cli_format_duration(seconds_left, left, sizeof left);
    (void)snprintf(line, sizeof line, "%zu of %zu points, %.0f%% of the work%s%s%s", s->ended,
                   s->list->jobs, floor(100 * done), *left ? ", about " : "", left,
                   *left ? " left" : "");
    cli_show_progress(line);
}

static void supervise(scheduler *s) {
    for (unsigned round = 0;; round++) {
        const bool stopping = cli_stop_requested() || cli_reader_has_gone() ||
                              (round > 0 && now() - s->started >= s->list->max_time);
        if (!stopping) launch_what_fits(s);
        if (s->free_threads == s->list->threads) return;
        (void)nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
        for (worker *w = s->worker; w < s->worker + s->list->threads; w++) {
            int wait_status = 0;
            if (!w->job) continue;
            w->job->fraction_done = atomic_load(&w->fraction_done);
            if (stopping) (void)kill(w->process, SIGTERM);
            if (waitpid(w->process, &wait_status, WNOHANG) == w->process)
                collect(s, w, wait_status);
        }
        const bool watched = s->terminal || (s->list->json_lines && !s->list->quiet);
        if (watched && round % 20 == 0) show_progress(s);
    }
}

/* Most threads first, then most work, so that no large run is left for last. */
static int by_demand(const void *first, const void *second) {
    const smc_point *a = ((const cli_job *)first)->point;
    const smc_point *b = ((const cli_job *)second)->point;
    const double order = a->threads != b->threads ? b->threads - a->threads : b->work - a->work;
    return (order > 0) - (order < 0);
}

smc_status cli_run_jobs(cli_job_list *list, smc_error *error) {
    const size_t bytes = (size_t)list->threads * sizeof(worker);
    scheduler s = {.list = list,
                   .worker =
                       mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0),
                   .free_threads = list->threads,
                   .free_bytes = smc_memory_available(),
                   .started = now(),
                   .terminal = !list->quiet && !list->json_lines && isatty(STDERR_FILENO)};
    if (s.worker == MAP_FAILED) return CLI_NO_MEMORY(error);
    s.holder = calloc((size_t)list->threads, sizeof(worker *));
    qsort(list->job, list->jobs, sizeof *list->job, by_demand);
    for (size_t i = 0; i < list->jobs; i++) s.waiting += list->job[i].state == JOB_WAITING;
    s.ended = list->jobs - s.waiting;
    s.fraction_at_start = overall_fraction(&s);
    const smc_status status = s.holder ? SMC_OK : CLI_NO_MEMORY(error);
    if (status == SMC_OK) supervise(&s);
    if (s.terminal) cli_show_progress(NULL);
    free(s.holder);
    (void)munmap(s.worker, bytes);
    return status;
}
