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

/* In memory shared with the process that fills the slot. */
typedef struct {
    cli_job *job; /* NULL if free */
    pid_t process;
    int threads;
    _Atomic double share;
    smc_error failure;
    char warnings[WARNINGS_ROOM]; /* the lines to print */
} slot;

typedef struct {
    cli_job_list *list;
    slot *slot;          /* one for each thread */
    const slot **holder; /* of each thread's share of the cores; NULL if it is free */
    int free_threads;
    double free_bytes;
    size_t next, waiting, ended;
    double started, share_at_start;
    bool terminal;
} pool;

static double now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int publish_progress(const smc_progress *progress, void *own) {
    if (!progress->thermalising && progress->steps_total)
        atomic_store(&((slot *)own)->share,
                     (double)progress->steps_done / (double)progress->steps_total);
    return cli_stop_requested();
}

static void publish_warnings(slot *own, const smc_results *results) {
    for (size_t i = 0; smc_results_warning(results, i); i++) {
        const size_t used = strlen(own->warnings);
        (void)snprintf(own->warnings + used, sizeof own->warnings - used, "warning: %s: %s\n",
                       own->job->point->file_name, smc_results_warning(results, i));
    }
}

static smc_status take_cores(const pool *p, slot *own) {
    const size_t shares = (size_t)p->list->threads;
    unsigned char *is_mine = malloc(shares);
    if (!is_mine) return CLI_NO_MEMORY(&own->failure);
    for (size_t i = 0; i < shares; i++) is_mine[i] = p->holder[i] == own;
    smc_take_cores(is_mine, shares);
    free(is_mine);
    return SMC_OK;
}

static smc_status work(const pool *p, slot *own) {
    char threads[16];
    (void)snprintf(threads, sizeof threads, "%d", own->threads);
    smc_error *error = &own->failure;
    smc_params *options = smc_params_create();
    smc_results *results = NULL;
    smc_status status =
        options ? smc_params_set(options, "threads", threads, error) : CLI_NO_MEMORY(error);
    if (status == SMC_OK) status = take_cores(p, own);
    if (status == SMC_OK)
        status = smc_plan_run(p->list->plan, own->job->index, own->job->path, options,
                              publish_progress, own, &results, error);
    if (status == SMC_OK) publish_warnings(own, results);
    smc_results_free(results);
    smc_params_free(options);
    return status;
}

/* Passes shares of the cores from one slot to another; NULL stands for the free ones. */
static void hand_over(pool *p, const slot *from, const slot *to, int threads) {
    for (const slot **holder = p->holder; threads > 0; holder++) {
        if (*holder != from) continue;
        *holder = to;
        threads--;
    }
}

void cli_fail_job(cli_job *job, const char *reason) {
    job->state = JOB_FAILED;
    (void)fprintf(stderr, "failed: %s: %s\n", job->point->file_name, reason);
}

static void launch(pool *p, cli_job *job, int threads) {
    slot *own = p->slot;
    while (own->job) own++;
    *own = (slot){.job = job, .threads = threads, .share = job->share};
    hand_over(p, NULL, own, threads);
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) {
        /* If the scan is killed, so are its runs; their last checkpoints stand. */
        (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
        _exit(getppid() == parent ? (int)work(p, own) : SMC_FAILED);
    }
    if (child < 0) {
        hand_over(p, own, NULL, threads);
        own->job = NULL;
        cli_fail_job(job, strerror(errno));
        return;
    }
    own->process = child;
    job->state = JOB_RUNNING;
    p->free_threads -= threads;
    p->free_bytes -= job->bytes;
}

/* In order, as long as the next job's threads and memory are free. Spare threads are shared out. */
static void launch_what_fits(pool *p) {
    for (; p->next < p->list->jobs; p->next++) {
        cli_job *job = &p->list->job[p->next];
        if (job->state != JOB_WAITING) continue;
        const int wanted =
            job->point->threads < p->list->threads ? job->point->threads : p->list->threads;
        const bool alone = p->free_threads == p->list->threads;
        if (wanted > p->free_threads || (job->bytes > p->free_bytes && !alone)) return;
        const int spare = (int)((size_t)p->free_threads / p->waiting--);
        launch(p, job, spare > wanted ? spare : wanted);
    }
}

static void collect(pool *p, slot *own, int how) {
    cli_job *job = own->job;
    const int status = WIFEXITED(how) ? WEXITSTATUS(how) : SMC_FAILED;
    if (!WIFEXITED(how))
        cli_set_error(&own->failure, "its process was ended by a signal: %s",
                      strsignal(WTERMSIG(how)));
    if (p->terminal) cli_show_progress(NULL);
    job->share = status == SMC_OK ? 1 : atomic_load(&own->share);
    job->state = status == SMC_OK ? JOB_DONE : JOB_STOPPED;
    if (status != SMC_OK && status != SMC_STOPPED) cli_fail_job(job, own->failure.message);
    if (status == SMC_STOPPED && strchr(own->failure.message, ':')) /* it has a cause of its own */
        (void)fprintf(stderr, "%s: %s\n", job->point->file_name, own->failure.message);
    p->ended += status != SMC_STOPPED;
    if (status == SMC_OK && !p->list->quiet && !p->terminal)
        (void)fprintf(stderr, "[%zu/%zu] %s\n", p->ended, p->list->jobs, job->point->file_name);
    if (status == SMC_OK) (void)fputs(own->warnings, stderr);
    hand_over(p, own, NULL, own->threads);
    p->free_threads += own->threads;
    p->free_bytes += job->bytes;
    own->job = NULL;
}

static double overall_share(const pool *p) {
    double done = 0;
    double all = 0;
    for (const cli_job *job = p->list->job; job < p->list->job + p->list->jobs; job++) {
        done += job->point->work * (job->state == JOB_FAILED ? 1 : job->share);
        all += job->point->work;
    }
    return done / all;
}

static void show_progress(const pool *p) {
    const double share = overall_share(p);
    char left[32] = "";
    char line[128];
    if (share > p->share_at_start)
        cli_format_duration((now() - p->started) * (1 - share) / (share - p->share_at_start), left,
                            sizeof left);
    (void)snprintf(line, sizeof line, "%zu of %zu points, %.0f%% of the work%s%s%s", p->ended,
                   p->list->jobs, floor(100 * share), *left ? ", about " : "", left,
                   *left ? " left" : "");
    cli_show_progress(line);
}

static void supervise(pool *p) {
    for (unsigned round = 0;; round++) {
        const bool stopping =
            cli_stop_requested() || (round > 0 && now() - p->started >= p->list->max_time);
        if (!stopping) launch_what_fits(p);
        if (p->free_threads == p->list->threads) return;
        (void)nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
        for (slot *own = p->slot; own < p->slot + p->list->threads; own++) {
            int how = 0;
            if (!own->job) continue;
            own->job->share = atomic_load(&own->share);
            if (stopping) (void)kill(own->process, SIGTERM);
            if (waitpid(own->process, &how, WNOHANG) == own->process) collect(p, own, how);
        }
        if (p->terminal && round % 20 == 0) show_progress(p);
    }
}

/* The widest first, then the longest, so that no large run is left for last. */
static int by_demand(const void *first, const void *second) {
    const smc_point *a = ((const cli_job *)first)->point;
    const smc_point *b = ((const cli_job *)second)->point;
    const double order = a->threads != b->threads ? b->threads - a->threads : b->work - a->work;
    return (order > 0) - (order < 0);
}

smc_status cli_run_jobs(cli_job_list *list, smc_error *error) {
    const size_t bytes = (size_t)list->threads * sizeof(slot);
    pool p = {.list = list,
              .slot = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0),
              .free_threads = list->threads,
              .free_bytes = smc_memory_available(),
              .started = now(),
              .terminal = !list->quiet && isatty(STDERR_FILENO)};
    if (p.slot == MAP_FAILED) return CLI_NO_MEMORY(error);
    p.holder = calloc((size_t)list->threads, sizeof(slot *));
    if (!p.holder) {
        (void)munmap(p.slot, bytes);
        return CLI_NO_MEMORY(error);
    }
    qsort(list->job, list->jobs, sizeof *list->job, by_demand);
    for (size_t i = 0; i < list->jobs; i++) p.waiting += list->job[i].state == JOB_WAITING;
    p.ended = list->jobs - p.waiting;
    p.share_at_start = overall_share(&p);
    supervise(&p);
    if (p.terminal) cli_show_progress(NULL);
    free(p.holder);
    (void)munmap(p.slot, bytes);
    return SMC_OK;
}
