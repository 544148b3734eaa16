/* When a number should not be trusted, and how to say so. The thresholds are wide enough that a
 * sound run almost never warns. */
#include "analysis/results.h"
#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    ALARM_ERRORS = 5, /* standard errors */
    TAUS_FOR_ALARM = 100,
    FEWEST_FOR_ESTIMATES = 8,
    MOST_NAMES = 10
};

/* Beyond this beta |c|, thermal motion approaches the rounding of a float. */
static const double PRECISE_BETA = 1e5;

/* Compares the first tenth and the first half with the second half, whose own error serves as the
 * yardstick: a transient would inflate that of the whole series and hide behind it. */
static bool find_drift(const double *values, size_t count, smc_window_rule window, bool *drifts) {
    const size_t half = count / 2;
    smc_statistics late;
    if (!smc_statistics_of((smc_sample){values + count - half, &half, 1}, window, &late))
        return false;
    if (half < TAUS_FOR_ALARM / 2 ||
        !(late.constant || smc_statistics_span(&late, TAUS_FOR_ALARM / 2.0)))
        return true;
    /* An error from a short series is uncertain itself, and a short mean is not yet Gaussian. */
    const double alarm = ALARM_ERRORS * (1 + 2 * sqrt((double)late.window / (double)half));
    *drifts |= smc_statistics_shift(&late, values, count / 10) > alarm ||
               smc_statistics_shift(&late, values, half) > alarm;
    return true;
}

/* Each replica against the first, by that one's own error. */
static bool find_disagreement(const smc_dataset *data, const double *values, bool *disagree) {
    smc_statistics first;
    if (!smc_statistics_of((smc_sample){values, data->length, 1}, data->window, &first))
        return false;
    for (size_t r = 1; r < data->replicas && smc_statistics_span(&first, TAUS_FOR_ALARM); r++) {
        values += data->length[r - 1];
        *disagree |= smc_statistics_shift(&first, values, data->length[r]) > ALARM_ERRORS;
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
    if (statistics->count < FEWEST_FOR_ESTIMATES) return 1U << SMC_DOUBT_TOO_FEW;
    if (!isfinite(statistics->mean) || !isfinite(statistics->error))
        return 1U << SMC_DOUBT_UNDEFINED;
    if (statistics->constant) return 1U << SMC_DOUBT_CONSTANT;
    if (isnan(statistics->tau))
        return 1U << (statistics->count < TAUS_FOR_ALARM ? SMC_DOUBT_SHORT : SMC_DOUBT_ALTERNATING);
    const bool has_root =
        observable->formula == SMC_XI || observable->formula == SMC_EFFECTIVE_MASS;
    return (unsigned)(has_root && statistics->error > statistics->mean / 4) << SMC_DOUBT_NONLINEAR |
           (unsigned)!is_long_enough(data, statistics) << SMC_DOUBT_SHORT;
}

bool smc_doubts_about(const smc_dataset *data, const smc_observable *observable,
                      const double *values, const smc_statistics *statistics, unsigned *doubts) {
    *doubts = doubts_from_statistics(data, observable, statistics);
    const bool watched = observable->formula == SMC_PLAIN &&
                         (data->is_text || observable->column < SMC_BASIC_COLUMNS);
    if (!watched) return true;
    bool drifts = false;
    bool disagree = false;
    if (data->replicas > 1 && !find_disagreement(data, values, &disagree)) return false;
    for (size_t r = 0; r < data->replicas; values += data->length[r++])
        if (!find_drift(values, data->length[r], data->window, &drifts)) return false;
    *doubts |= (unsigned)drifts << SMC_DOUBT_DRIFT | (unsigned)disagree << SMC_DOUBT_REPLICAS;
    return true;
}

static char *new_warning(smc_results *results, smc_doubt kind, bool general) {
    smc_warning *warning = &results->warning[results->warnings++];
    warning->kind = kind;
    warning->general = general;
    return warning->text;
}

#define TEXT_ROOM sizeof(((smc_warning *)NULL)->text)
#define WARN_GENERALLY(results, kind, ...)                                                         \
    smc_append(new_warning(results, kind, true), TEXT_ROOM, __VA_ARGS__)

static void warn_about_observables(smc_results *results, smc_doubt kind, const char *complaint) {
    char *text = NULL;
    size_t named = 0;
    size_t unnamed = 0;
    for (size_t i = 0; i < results->count; i++) {
        if (!(results->result[i].doubts >> kind & 1)) continue;
        if (!text) text = new_warning(results, kind, false);
        if (named < MOST_NAMES && strlen(text) < TEXT_ROOM / 3)
            smc_append(text, TEXT_ROOM, "%s%s", named++ ? ", " : "", results->result[i].name);
        else
            unnamed++;
    }
    if (unnamed) smc_append(text, TEXT_ROOM, " and %zu more", unnamed);
    if (text) smc_append(text, TEXT_ROOM, ": %s", complaint);
}

static void mark_missed_target(smc_results *results, const smc_record *record) {
    const smc_target *target = &record->settings.target;
    if (!results->complete || results->replicas > 1) return;
    for (smc_result *result = results->result; result < results->result + results->count; result++)
        if (strcmp(result->name, target->observable) == 0 &&
            !(result->estimate.error <= smc_target_error(target, result->estimate.mean)))
            result->doubts |= 1U << SMC_DOUBT_TARGET;
}

static void warn_about_runs(smc_results *results, const smc_dataset *data) {
    bool settled = true;
    for (size_t r = 0; r < data->replicas; r++)
        settled &= data->record[r].cursor.therm_state != SMC_NEVER_SETTLED;
    if (!results->complete)
        WARN_GENERALLY(results, SMC_DOUBT_INCOMPLETE,
                       "the run stopped early; these are the results after %" PRIu64 " steps",
                       results->cursor.steps);
    if (!settled)
        WARN_GENERALLY(results, SMC_DOUBT_NEVER_SETTLED,
                       "automatic thermalisation gave up before chi and the energies settled; "
                       "compare a hot start with a cold one, or give --therm");
    const double off = fabs(smc_results_self_check(results));
    if (smc_statistics_span(&results->identity, TAUS_FOR_ALARM) && off > ALARM_ERRORS)
        WARN_GENERALLY(results, SMC_DOUBT_SELF_CHECK,
                       "the self-check fails: an exact identity is off by %.0f standard errors, so "
                       "the run is out of equilibrium or wrong; do not use these numbers",
                       off);
    double coupling[SMC_REACH];
    if (smc_model_is_continuous(&results->model) &&
        smc_model_scaled(&results->model, coupling) > PRECISE_BETA)
        WARN_GENERALLY(results, SMC_DOUBT_PRECISION,
                       "beta times the coupling is above 1e5, where single precision no longer "
                       "resolves the motion of the spins");
    mark_missed_target(results, data->record);
}

void smc_results_add_warnings(smc_results *results, const smc_dataset *data) {
    static const char *const COMPLAINTS[SMC_DOUBTS] = {
        [SMC_DOUBT_TARGET] = "the target error was not reached; raise --steps",
        [SMC_DOUBT_TOO_FEW] =
            "too few measurements to estimate tau, or an error that can be trusted",
        [SMC_DOUBT_UNDEFINED] = "cannot be estimated, as the formula is undefined for these means "
                                "(xi needs chi > chi_prime > 0, a mass G(t) > G(t+1) > 0)",
        [SMC_DOUBT_NONLINEAR] =
            "the signal is close to the noise, so the propagated error is only a rough guide",
        [SMC_DOUBT_CONSTANT] = "the value never changed, so tau is unknown and the error of 0 may "
                               "only mean that the run is stuck",
        [SMC_DOUBT_ALTERNATING] = "the values alternate so strongly that tau cannot be estimated; "
                                  "the error assumes independent values",
        [SMC_DOUBT_DRIFT] = "still drifts: the start of the series differs from its second half; "
                            "thermalise longer, or discard the start",
        [SMC_DOUBT_REPLICAS] = "the replicas disagree by more than 5 standard errors",
        [SMC_DOUBT_SHORT] = "the run is too short for its tau, or still drifts, so the error "
                            "and tau may be too small; run longer"};
    if (!data->is_text) warn_about_runs(results, data);
    for (int kind = 0; kind < SMC_DOUBTS; kind++)
        if (COMPLAINTS[kind]) warn_about_observables(results, (smc_doubt)kind, COMPLAINTS[kind]);
}
