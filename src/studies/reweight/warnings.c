/* Doubts about a pool: those of its runs, and those that only a comparison of them raises. */
#include "studies/reweight/pool.h"

#include "support/base/text.h"

#include <inttypes.h>

/* The others concern single observables, whose errors the pool finds anew. */
static bool concerns_the_pool(const smc_results *results, size_t index) {
    return results->warning[index].kind != SMC_WARN_TARGET &&
           (smc_results_warning_concerns(results, index, "energy") ||
            smc_results_warning_concerns(results, index, "chi"));
}

bool smc_pool_note_doubts(smc_pool *pool, const smc_results *results, const char *path) {
    for (size_t i = 0; i < results->warnings; i++) {
        const smc_warning_kind kind = results->warning[i].kind;
        if (!concerns_the_pool(results, i) || pool->doubt[kind].runs++ > 0) continue;
        pool->doubt[kind].text = smc_printed("%s: %s", path, results->warning[i].text);
        if (!pool->doubt[kind].text) return false;
    }
    return true;
}

static bool warn_of_single_runs(smc_pool *pool) {
    for (size_t kind = 0; kind < SMC_WARNING_KINDS; kind++) {
        const size_t runs = pool->doubt[kind].runs;
        char more[64] = "";
        if (runs > 1)
            smc_append(more, sizeof more, " (likewise %zu more run%s)", runs - 1,
                       runs > 2 ? "s" : "");
        if (runs > 0 && !smc_notes_add(&pool->warnings, "%s%s", pool->doubt[kind].text, more))
            return false;
    }
    return true;
}

/* Runs with one seed share their random numbers, which correlates their energies by up to 80%. The
 * blocks hold that only where they cover the same ticks. */
static bool are_out_of_step(const smc_pool_run *a, const smc_pool_run *b) {
    const uint64_t apart =
        SMC_MAX(a->update_count, b->update_count) - SMC_MIN(a->update_count, b->update_count);
    return a->seed == b->seed && (a->steps != b->steps || apart > a->update_count / 8 / SMC_BLOCKS);
}

static bool warn_of_shared_seeds(smc_pool *pool) {
    for (const smc_pool_run *a = pool->run; a < pool->run + pool->info.runs; a++)
        for (const smc_pool_run *b = pool->run; b < a; b++)
            if (are_out_of_step(a, b))
                return smc_notes_add(&pool->warnings,
                                     "%s and %s share the seed %" PRIu64
                                     ", so they are correlated, and errors may be too small; give "
                                     "each run its own seed, as scan does",
                                     b->path, a->path, a->seed);
    return true;
}

static bool warn_of_disagreement(smc_pool *pool) {
    const smc_pool_run *worst = NULL;
    double most = SMC_ALARM_ERRORS;
    for (const smc_pool_run *run = pool->run; run < pool->run + pool->info.runs; run++) {
        smc_value pooled;
        (void)smc_pool_value(pool, "energy", run->beta, &pooled, NULL);
        const double off = fabs(pooled.mean - run->energy.mean) /
                           (fmax(run->energy.error, pooled.error) + 1e-7 * fabs(pooled.mean));
        if (off > most && run->energy.error > 0) most = off, worst = run;
    }
    return !worst ||
           smc_notes_add(
               &pool->warnings,
               "the runs disagree: the energy of %s is %.0f standard errors from what all give at "
               "its beta, so some are out of equilibrium; do not use these numbers",
               worst->path, most);
}

bool smc_pool_add_warnings(smc_pool *pool) {
    if (pool->measures_differ &&
        !smc_notes_add(&pool->warnings, "the runs differ in --measure, and only the observables "
                                        "that all of them have are reweighted"))
        return false;
    return warn_of_single_runs(pool) && warn_of_shared_seeds(pool) && warn_of_disagreement(pool);
}

bool smc_pool_pass_warnings(const smc_pool *pool, smc_notes *to) {
    for (size_t i = 0; i < pool->warnings.count; i++)
        if (!smc_notes_add(to, "size %s: %s", pool->info.size, pool->warnings.text[i]))
            return false;
    return true;
}

const char *smc_pool_warning(const smc_pool *pool, size_t index) {
    return smc_notes_at(&pool->warnings, index);
}
