/* The texts of the warnings, and the checks that concern a run as a whole. */
#include "data/observables/results.h"
#include "support/base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMES = 10 };

/* Beyond this beta |c|, thermal fluctuations approach the rounding error of a float. */
static const double PRECISE_BETA = 1e5;

static char *new_warning(smc_results *results, smc_warning_kind kind, bool general) {
    smc_warning *warning = &results->warning[results->warnings++];
    warning->kind = kind;
    warning->general = general;
    return warning->text;
}

#define TEXT_ROOM sizeof(((smc_warning *)NULL)->text)
#define WARN_ABOUT_ALL(results, kind, ...)                                                         \
    smc_append(new_warning(results, kind, true), TEXT_ROOM, __VA_ARGS__)

/* Appends a row's number within its replica; the number includes the discarded rows. */
static void append_row(char *text, const smc_dataset *data, size_t row) {
    size_t r = 0;
    while (row > data->length[r]) row -= data->length[r++];
    smc_append(text, TEXT_ROOM, "row %zu", row + data->record[r].series.rows - data->length[r]);
    if (data->replicas > 1) smc_append(text, TEXT_ROOM, " of replica %zu", r + 1);
}

static void append_name(char *text, const smc_dataset *data, const smc_result *result,
                        smc_warning_kind kind) {
    smc_append(text, TEXT_ROOM, "%s%s", *text ? ", " : "", result->name);
    if (kind != SMC_WARN_OUTLIER && kind != SMC_WARN_REPEATS) return;
    smc_append(text, TEXT_ROOM, " (");
    append_row(text, data, kind == SMC_WARN_OUTLIER ? result->farthest_row : result->repeating_row);
    if (kind == SMC_WARN_REPEATS) {
        smc_append(text, TEXT_ROOM, " onwards, a copy of ");
        append_row(text, data, result->repeated_row);
    }
    smc_append(text, TEXT_ROOM, ")");
}

static void warn_about_observables(smc_results *results, const smc_dataset *data,
                                   smc_warning_kind kind, const char *message) {
    char *text = NULL;
    size_t named = 0;
    size_t unnamed = 0;
    for (size_t i = 0; i < results->count; i++) {
        if (!(results->result[i].warning_kinds >> kind & 1)) continue;
        if (!text) text = new_warning(results, kind, false);
        if (named++ < MOST_NAMES && strlen(text) < TEXT_ROOM / 3)
            append_name(text, data, &results->result[i], kind);
        else
            unnamed++;
    }
    if (unnamed) smc_append(text, TEXT_ROOM, " and %zu more", unnamed);
    if (text) smc_append(text, TEXT_ROOM, ": %s", message);
}

static void mark_missed_target(smc_results *results, const smc_record *record) {
    const smc_target *target = &record->settings.target;
    if (!results->complete || results->replicas > 1) return;
    for (smc_result *result = results->result; result < results->result + results->count; result++)
        if (strcmp(result->name, target->observable) == 0 &&
            !(result->estimate.error <= smc_target_error(target, result->estimate.mean)))
            result->warning_kinds |= 1U << SMC_WARN_TARGET;
}

static size_t energy_column(const smc_model *model, const smc_series *series) {
    return smc_series_find(series, smc_model_has_plain_energy(model) ? "E1" : "energy");
}

/* The energy over the second half of thermalisation steps [begin, end). False if out of memory. */
static bool late_energy(const smc_record *record, size_t begin, size_t end,
                        smc_statistics *energy) {
    const smc_model *model = &record->settings.model;
    const size_t count = (end - begin) / 2;
    double *values = calloc(count + 1, sizeof *values);
    const size_t column = energy_column(model, &record->warmup);
    for (size_t i = 0; values && i < count; i++)
        values[i] =
            smc_model_energy(model, smc_series_row(&record->warmup, end - count + i) + column);
    const bool done = values && smc_statistics_of((smc_sample){values, &count, 1},
                                                  (smc_window_rule){0, 0}, energy);
    free(values);
    return done;
}

/* Whether the run tunnels between two energies many times, and so is stuck at neither. */
static bool passes_between(const smc_record *record, double a, double b) {
    enum { PASSAGES = 20 };
    const smc_model *model = &record->settings.model;
    const size_t column = energy_column(model, &record->series);
    int passages = 0;
    for (size_t row = 0; row < record->series.rows && passages < PASSAGES; row++) {
        const double energy =
            smc_model_energy(model, smc_series_row(&record->series, row) + column);
        passages += passages % 2 ? energy >= fmax(a, b) : energy <= fmin(a, b);
    }
    return passages == PASSAGES;
}

/* Each series may be only 40 tau long, so its error is uncertain and the threshold is raised. */
static bool compare_starts(smc_results *results, const smc_record *record) {
    const smc_cursor *cursor = &record->cursor;
    if (cursor->trial_steps == 0 || cursor->therm_state == SMC_THERMALISING) return true;
    smc_statistics trial;
    smc_statistics chosen;
    if (!late_energy(record, 0, cursor->trial_steps, &trial) ||
        !late_energy(record, cursor->trial_steps, cursor->therm_steps, &chosen))
        return false;
    const double threshold =
        (SMC_WARNING_ERRORS + 1) * hypot(trial.error, chosen.error) + 1e-6 * fabs(chosen.mean);
    if (!(fabs(trial.mean - chosen.mean) > threshold) ||
        passes_between(record, trial.mean, chosen.mean))
        return true;
    char text[2][64];
    smc_format_estimate(chosen.mean, chosen.error, text[0], sizeof text[0]);
    smc_format_estimate(trial.mean, trial.error, text[1], sizeof text[1]);
    const bool cold = record->settings.start == SMC_START_COLD;
    WARN_ABOUT_ALL(
        results, SMC_WARN_METASTABLE,
        "the run may be in a metastable state: its %s start settles at the energy %s per site, "
        "and a %s start at %s; --start mixed lets the stable phase grow",
        cold ? "cold" : "hot", text[0], cold ? "hot" : "cold", text[1]);
    return true;
}

static bool warn_about_runs(smc_results *results, const smc_dataset *data) {
    bool settled = true;
    for (size_t r = 0; r < data->replicas; r++)
        settled &= data->record[r].cursor.therm_state != SMC_NEVER_SETTLED;
    if (!results->complete)
        WARN_ABOUT_ALL(results, SMC_WARN_INCOMPLETE,
                       "the run stopped early; these are the results after %" PRIu64 " steps",
                       results->cursor.steps);
    if (!settled)
        WARN_ABOUT_ALL(results, SMC_WARN_NEVER_SETTLED,
                       "automatic thermalisation stopped before chi and the energies settled; "
                       "compare a hot start with a cold one, or give --therm");
    const size_t before = results->warnings;
    for (size_t r = 0; r < data->replicas && results->warnings == before; r++)
        if (!compare_starts(results, &data->record[r])) return false;
    const double deviation = fabs(smc_results_self_check(results));
    if (smc_statistics_covers(&results->identity, SMC_TAUS_FOR_WARNING) &&
        deviation > SMC_WARNING_ERRORS)
        WARN_ABOUT_ALL(
            results, SMC_WARN_SELF_CHECK,
            "the self-check fails: an exact identity is violated by %.0f standard errors, so "
            "the run is out of equilibrium or wrong; do not use these numbers",
            deviation);
    if (smc_model_is_continuous(&results->model) &&
        smc_model_scaled_beta(&results->model) > PRECISE_BETA)
        WARN_ABOUT_ALL(results, SMC_WARN_PRECISION,
                       "beta times the coupling is above 1e5, where single precision no longer "
                       "resolves the fluctuations of the spins");
    mark_missed_target(results, data->record);
    return true;
}

static void add_import_warnings(smc_results *results, const smc_dataset *data) {
    char *text = NULL;
    for (const smc_record *record = data->record; record < data->record + data->replicas;
         record++) {
        if (!*record->import_warning) continue;
        if (!text) text = new_warning(results, SMC_WARN_INPUT, true);
        smc_append(text, TEXT_ROOM, "%s%s", *text ? "; " : "", record->import_warning);
    }
}

bool smc_results_add_warnings(smc_results *results, const smc_dataset *data) {
    static const char *const MESSAGES[SMC_WARNING_KINDS] = {
        [SMC_WARN_TARGET] = "the target error was not reached; raise --steps",
        [SMC_WARN_TOO_FEW] =
            "too few measurements to estimate tau, or an error that can be trusted",
        [SMC_WARN_UNDEFINED] = "cannot be estimated, as the formula is undefined for these means "
                               "(xi needs chi > chi_prime > 0, and a mass needs G(t) > G(t+1) > 0)",
        [SMC_WARN_NONLINEAR] =
            "the signal is close to the noise, so the propagated error is only a rough guide",
        [SMC_WARN_CONSTANT] = "the value never changed, so tau is unknown and the error of 0 may "
                              "only mean that the run is stuck",
        [SMC_WARN_ALTERNATING] = "the values alternate so strongly that tau cannot be estimated; "
                                 "the error assumes independent values",
        [SMC_WARN_OUTLIER] = "a value lies far from all the others, and distorts the mean, the "
                             "error and tau; check it, or discard it",
        [SMC_WARN_RARE_EVENTS] = "the result depends on a few rare events, so the error is only a "
                                 "rough guide; run longer",
        [SMC_WARN_REPEATS] = "a block of rows repeats an earlier one exactly, so the error is "
                             "too small; remove the copy",
        [SMC_WARN_DRIFT] = "still drifts: the start of the series differs from its second half; "
                           "thermalise longer, or discard the start",
        [SMC_WARN_REPLICAS] = "the replicas disagree by more than 5 standard errors",
        [SMC_WARN_SHORT] = "the run is too short for its tau, or still drifts, so the error "
                           "and tau may be too small; run longer"};
    add_import_warnings(results, data);
    if (!data->is_text && !warn_about_runs(results, data)) return false;
    for (int kind = 0; kind < SMC_WARNING_KINDS; kind++)
        if (MESSAGES[kind])
            warn_about_observables(results, data, (smc_warning_kind)kind, MESSAGES[kind]);
    return true;
}
