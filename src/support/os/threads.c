#include "support/os/threads.h"

#include "support/base/common.h"
#include "support/os/control_groups.h"
#include "support/os/openmp.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <sigmamc/study.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_YIELDS = 10000 };

/* OpenMP keeps the last team of each calling thread for its next region; this mirrors that. */
static _Thread_local struct { int wanted, granted; } last_team;
static _Thread_local bool has_lost_team, has_led_team;

static __typeof__(omp_pause_resource_all) *pause_openmp;
static bool has_fork_handler;

/* In a child, libgomp would wait for threads that were not copied. Only the team of the thread that
 * forks matters, as no other can be reached from the child. Pausing after each call instead would
 * cost a short call more than its work. A soft pause is safe in libomp, which restarts itself. */
static void dismiss_team(void) {
    if (pause_openmp && pause_openmp(omp_pause_soft) == 0) last_team.wanted = last_team.granted = 0;
}

static void note_lost_team(void) {
    has_lost_team = !pause_openmp;
}

/* At load, since the team may be the host's own, from before any simulation. */
__attribute__((constructor)) static void install_fork_handler(void) {
    pause_openmp = SMC_OPENMP(omp_pause_resource_all);
    has_fork_handler = pthread_atfork(dismiss_team, NULL, note_lost_team) == 0;
}

/* When a thread opens its first region, libgomp binds it to the first place. All the host's threads
 * would then share one core, so that first region is opened here, and the binding is undone. */
static void keep_own_cores(void) {
    cpu_set_t cores;
    has_led_team = true;
    if (omp_get_proc_bind() == omp_proc_bind_false || sched_getaffinity(0, sizeof cores, &cores))
        return;
#pragma omp parallel num_threads(1) default(none) shared(cores)
    (void)sched_setaffinity(0, sizeof cores, &cores);
}

/* OpenMP's stack size is a number with B, K, M or G, where K is the default. 0 if it is not set. */
static size_t stack_bytes(void) {
    static const char UNITS[] = "bkmg";
    const char *text = getenv("OMP_STACKSIZE");
    if (!text) text = getenv("GOMP_STACKSIZE");
    if (!text) return 0;
    char *end = NULL;
    const size_t number = strtoul(text, &end, 10);
    end += strspn(end, " \t");
    const char *unit = strchr(UNITS, *end ? tolower((unsigned char)*end) : 'k');
    return unit ? number << 10 * (unit - UNITS) : 0;
}

typedef struct {
    pthread_t thread;
    pthread_mutex_t *gate;
    long id; /* the kernel's */
} probe;

static void *wait_at_gate(void *context) {
    probe *own = context;
    own->id = syscall(SYS_gettid);
    (void)pthread_mutex_lock(own->gate);
    (void)pthread_mutex_unlock(own->gate);
    return NULL;
}

/* A joined thread counts against the limits until the kernel has forgotten it. */
static void await_end(const probe *own) {
    (void)pthread_join(own->thread, NULL);
    for (int i = 0; i < MOST_YIELDS && syscall(SYS_tgkill, getpid(), own->id, 0) == 0; i++)
        (void)sched_yield();
}

/* How many of `count` further threads can live at once. */
static int try_threads(int count) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return 0;
    (void)pthread_attr_setstacksize(&attributes, stack_bytes()); /* too small: the default stays */
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    probe *probes = calloc((size_t)count, sizeof *probes);
    int made = 0;
    (void)pthread_mutex_lock(&gate);
    for (; probes && made < count; made++) {
        probes[made].gate = &gate;
        if (pthread_create(&probes[made].thread, &attributes, wait_at_gate, &probes[made])) break;
    }
    (void)pthread_mutex_unlock(&gate);
    for (int i = 0; i < made; i++) await_end(&probes[i]);
    free(probes);
    (void)pthread_attr_destroy(&attributes);
    return made;
}

/* Near a limit, half of what is left stays free for the run's memory and for other processes. */
static int possible_team(int wanted) {
    const int made = try_threads(wanted);
    return made == wanted ? wanted : 1 + made / 2;
}

/* OpenMP's own default is a thread for each core, whatever the quota. */
int smc_default_threads(void) {
    const char *chosen = getenv("OMP_NUM_THREADS");
    if (chosen && strtol(chosen, NULL, 10) > 0) return omp_get_max_threads();
    return (int)fmin(omp_get_max_threads(), fmax(1, ceil(smc_group_cpu_quota(""))));
}

int smc_team_prepare(int wanted) {
    if (!has_led_team) keep_own_cores();
    if (wanted == 1 || omp_get_active_level() >= omp_get_max_active_levels()) return 1;
    if (!has_fork_handler || has_lost_team) return 1;
    if (omp_get_level() > 0) return possible_team(wanted); /* a nested team is always new */
    if (wanted > last_team.granted && wanted != last_team.wanted) {
        const int possible = possible_team(wanted);
        last_team.granted = SMC_MAX(last_team.granted, possible);
    }
    last_team.wanted = wanted;
    last_team.granted = SMC_MIN(last_team.granted, wanted);
    return last_team.granted;
}
