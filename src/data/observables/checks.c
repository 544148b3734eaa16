/* When a number should not be trusted. The thresholds are wide enough that a
 * sound run almost never warns. */
#include "data/observables/results.h"
#include "data/statistics/oddities.h"

#include <math.h>

enum { FEWEST_FOR_ESTIMATES = 8 };

/* Compares the first tenth and the first half with the second half, whose own error serves as the
 * yardstick: a transient would inflate that of the whole series and hide behind it. */
static bool find_drift(const double *values, size_t count, smc_window_rule window, bool *drifts) {
    const size_t half = count / 2;
    smc_statistics late;
    if (!smc_statistics_of((smc_sample){values + count - half, &half, 1}, window, &late))
        return false;
    if (half < SMC_TAUS_FOR_ALARM / 2 ||
        !(late.constant || smc_statistics_span(&late, SMC_TAUS_FOR_ALARM / 2.0)))
        return true;
    /* An error from a short series is uncertain itself, and a short mean is not yet Gaussian. */
    const double alarm = SMC_ALARM_ERRORS * (1 + 2 * sqrt((double)late.window / (double)half));
    *drifts |= smc_statistics_shift(&late, values, count / 10) > alarm ||
               smc_statistics_shift(&late, values, half) > alarm;
    return true;
}

/* Each replica against the first, by that one's own error. */
static bool find_disagreement(const smc_dataset *data, const double *values, bool *disagree) {
    smc_statistics first;
    if (!smc_statistics_of((smc_sample){values, data->length, 1}, data->window, &first))
        return false;
    for (size_t r = 1; r < data->replicas && smc_statistics_span(&first, SMC_TAUS_FOR_ALARM); r++) {
        values += data->length[r - 1];
        *disagree |= smc_statistics_shift(&first, values, data->length[r]) > SMC_ALARM_ERRORS;
    }
    return true;
}

/* Under 100 tau an error bar is itself uncertain by over a quarter. A tau that came out too small
 * passes that test more easily; the memory is a steadier guide. In someone else's series no other
 * observable gives a slow mode away, so a short one must be longer still. */
static bool is_long_enough(const smc_dataset *data, const smc_statistics *statistics) {
    const double count = (double)statistics->count;
    if (!smc_statistics_span(statistics, 100)) return false;
    if (data->window.factor > 0) return true;
    if (!data->is_text) return count >= 150 * statistics->memory;
    return smc_statistics_span(statistics, 200) &&
           count >= fmax(400, fmin(600 * statistics->tau, 4000));
}

static unsigned doubts_from_statistics(const smc_dataset *data, const smc_observable *observable,
                                       const smc_statistics *statistics) {
    if (statistics->count < FEWEST_FOR_ESTIMATES) return 1U << SMC_WARN_TOO_FEW;
    if (!isfinite(statistics->mean) || !isfinite(statistics->error))
        return 1U << SMC_WARN_UNDEFINED;
    if (statistics->constant) return 1U << SMC_WARN_CONSTANT;
    if (isnan(statistics->tau))
        return 1U << (statistics->count < SMC_TAUS_FOR_ALARM ? SMC_WARN_SHORT
                                                             : SMC_WARN_ALTERNATING);
    const bool has_root = observable->definition->has_root;
    return (unsigned)(has_root && statistics->error > statistics->mean / 4) << SMC_WARN_NONLINEAR |
           (unsigned)!is_long_enough(data, statistics) << SMC_WARN_SHORT;
}

static unsigned doubts_from_oddities(const smc_dataset *data, const double *values,
                                     smc_result *result) {
    const size_t count = smc_dataset_count(data);
    const smc_extremes extremes = smc_extremes_of(values, count);
    const smc_repeat repeat = data->is_text ? smc_repeat_in(values, count) : (smc_repeat){0, 0};
    result->farthest_row = extremes.farthest + 1;
    result->repeated_row = repeat.first + 1;
    result->repeating_row = repeat.again + 1;
    const bool outlier = extremes.outlier && data->is_text;
    return (unsigned)outlier << SMC_WARN_OUTLIER |
           (unsigned)((extremes.rare_events || extremes.outlier) && !outlier)
               << SMC_WARN_RARE_EVENTS |
           (unsigned)(repeat.again > 0) << SMC_WARN_REPEATS;
}

bool smc_check_estimate(const smc_dataset *data, const smc_observable *observable,
                        const double *values, const smc_statistics *statistics,
                        smc_result *result) {
    result->warning_kinds = doubts_from_statistics(data, observable, statistics);
    const bool watched =
        smc_observable_is_plain(observable) &&
        (data->is_text || observable->column[0] < smc_record_basic_columns(data->record));
    if (!watched) return true;
    result->warning_kinds |= doubts_from_oddities(data, values, result);
    /* Rare events fall unevenly on the two halves. Those of a transient come at once. */
    const bool eventful = result->warning_kinds >> SMC_WARN_RARE_EVENTS & 1 &&
                          result->farthest_row > FEWEST_FOR_ESTIMATES;
    bool drifts = false;
    bool disagree = false;
    if (data->replicas > 1 && !find_disagreement(data, values, &disagree)) return false;
    for (size_t r = 0; r < data->replicas && !eventful; values += data->length[r++])
        if (!find_drift(values, data->length[r], data->window, &drifts)) return false;
    result->warning_kinds |= (unsigned)drifts << SMC_WARN_DRIFT | (unsigned)disagree
                                                                      << SMC_WARN_REPLICAS;
    return true;
}
