#include "analysis/observables.h"

#include "base/elementary.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SIMPLE_DERIVED = 5 };

static smc_observable *append(smc_observable *at, const char *name, smc_formula formula,
                              size_t column) {
    *at = (smc_observable){.formula = formula, .column = column};
    smc_append(at->name, sizeof at->name, "%s", name);
    return at + 1;
}

/* What follows a column in the output of a run. */
static smc_observable *append_derived(smc_observable *at, const smc_record *record, size_t column) {
    const smc_layout layout = smc_settings_layout(&record->settings);
    const char *name = record->series.name[column];
    if (column == SMC_CHI_PRIME) at = append(at, "xi", SMC_XI, SMC_CHI);
    if (column == SMC_E2 + (size_t)layout.cluster_size) {
        at = append(at, "binder", SMC_BINDER, SMC_CHI);
        at = append(at, "specific_heat", SMC_SPECIFIC_HEAT, SMC_E1);
    }
    if (strcmp(name, "chi_prime_improved") == 0) at = append(at, "xi_improved", SMC_XI, column - 1);
    if (strcmp(name, "Q") == 0) at = append(at, "chi_top", SMC_CHI_TOP, column);
    for (uint32_t t = 0; column + 1 == record->series.columns && t + 1 < layout.distances;
         t++, at++) {
        *at = (smc_observable){.formula = SMC_EFFECTIVE_MASS,
                               .column = column + 1 - layout.distances + t,
                               .distance = t};
        smc_append(at->name, sizeof at->name, "m_eff_%u", t);
    }
    return at;
}

smc_observable *smc_observables_list(const smc_dataset *data, size_t *count) {
    const smc_series *series = &data->record->series;
    smc_observable *list = calloc(2 * series->columns + MOST_SIMPLE_DERIVED, sizeof *list);
    if (!list) return NULL;
    smc_observable *end = list;
    for (size_t column = 0; column < series->columns; column++) {
        end = append(end, series->name[column], SMC_PLAIN, column);
        if (!data->is_text) end = append_derived(end, data->record, column);
    }
    *count = (size_t)(end - list);
    return list;
}

smc_status smc_observable_find(const smc_dataset *data, const char *name, smc_observable *found,
                               smc_error *error) {
    size_t count = 0;
    smc_observable *list = smc_observables_list(data, &count);
    if (!list) return SMC_NO_MEMORY(error);
    char known[200] = "";
    size_t i = 0;
    for (; i < count && (data->is_text ? strcmp : strcasecmp)(name, list[i].name) != 0; i++)
        if (i < 14)
            smc_append(known, sizeof known, "%s%s", i ? ", " : "", i < 13 ? list[i].name : "...");
    if (i < count) *found = list[i];
    free(list);
    return i < count ? SMC_OK
                     : SMC_REFUSE(error, "'%.40s' is not among the observables: %s", name, known);
}

static double *gather(const smc_dataset *data, size_t column) {
    double *values = calloc(SMC_MAX(smc_dataset_count(data), 1), sizeof *values);
    double *next = values;
    for (size_t r = 0; values && r < data->replicas; next += data->length[r++]) {
        const smc_series *series = &data->record[r].series;
        smc_series_get_column(series, column, series->rows - data->length[r], data->length[r],
                              next);
    }
    return values;
}

/* A function of two means, and its derivatives. */
typedef struct {
    double value, by_first, by_second;
} expansion;

static const expansion UNDEFINED = {NAN, NAN, NAN};

/* Equation 16 of the paper. In a frozen, uniform field chi' is 0 but for rounding. */
static expansion correlation_length(double chi, double chi_prime, uint32_t side) {
    if (!(chi > chi_prime && chi_prime > 1e-11 * chi)) return UNDEFINED;
    double cosine = 0;
    double sine = 0;
    smc_unit_root(1, 2 * side, &cosine, &sine);
    const double xi = sqrt(chi / chi_prime - 1) / (2 * sine);
    const double by_chi = xi / (2 * (chi - chi_prime));
    return (expansion){xi, by_chi, -by_chi * chi / chi_prime};
}

/* ln(cosh(m a) / cosh(m (a - 1))) */
static double log_cosh_ratio(double mass, double a) {
    return mass + log1p(exp(-2 * mass * a)) - log1p(exp(-2 * mass * (a - 1)));
}

/* The m with G(t)/G(t+1) = cosh(m a)/cosh(m (a - 1)), where a = L/2 - t >= 1. */
static expansion effective_mass(double here, double further, double a) {
    if (!(here > further && further > 0)) return UNDEFINED;
    const double wanted = log(here / further);
    double low = wanted;
    double high = wanted + SMC_LN2;
    for (int i = 0; i < 64; i++) {
        const double middle = (low + high) / 2;
        *(log_cosh_ratio(middle, a) < wanted ? &low : &high) = middle;
    }
    const double slope = a * tanh(low * a) - (a - 1) * tanh(low * (a - 1));
    return (expansion){low, 1 / (slope * here), -1 / (slope * further)};
}

/* <M^4>/<M^2>^2, from the means of M^2/V and its square. */
static expansion binder_ratio(double second, double fourth) {
    const double ratio = fourth / (second * second);
    return second > 0 ? (expansion){ratio, -2 * ratio / second, 1 / (second * second)} : UNDEFINED;
}

/* beta^2 V (e - <e>)^2 for the energy e a site, in place of E1. */
static void specific_heat(const smc_model *model, double *e1, const double *e2, size_t count) {
    for (size_t i = 0; i < count; i++)
        e1[i] = model->dim * (model->coupling[0] * e1[i] + model->coupling[1] * e2[i]);
    const double mean = smc_mean(e1, count);
    const double volume = smc_model_volume(model);
    for (size_t i = 0; i < count; i++) {
        const double deviation = model->beta * (e1[i] - mean);
        e1[i] = volume * deviation * deviation;
    }
}

/* Overwrites `first`; may use `second` as scratch. */
static void apply_formula(const smc_model *model, const smc_observable *observable, double *first,
                          double *second, size_t count) {
    if (observable->formula == SMC_SPECIFIC_HEAT) {
        specific_heat(model, first, second, count);
        return;
    }
    if (observable->formula == SMC_CHI_TOP) {
        for (size_t i = 0; i < count; i++) first[i] *= first[i] / smc_model_volume(model);
        return;
    }
    for (size_t i = 0; i < count && observable->formula == SMC_BINDER; i++)
        second[i] = first[i] * first[i];
    const uint32_t side = smc_model_longest_side(model);
    const double a = smc_mean(first, count);
    const double b = smc_mean(second, count);
    const expansion f = observable->formula == SMC_BINDER ? binder_ratio(a, b)
                        : observable->formula == SMC_XI
                            ? correlation_length(a, b, side)
                            : effective_mass(a, b, side / 2.0 - observable->distance);
    for (size_t i = 0; i < count; i++)
        first[i] = f.value + (f.by_first * (first[i] - a) + f.by_second * (second[i] - b));
}

double *smc_observable_series(const smc_dataset *data, const smc_observable *observable) {
    double *first = gather(data, observable->column);
    if (!first || observable->formula == SMC_PLAIN) return first;
    double *second = gather(data, observable->column + (observable->formula != SMC_CHI_TOP));
    if (!second) {
        free(first);
        return NULL;
    }
    apply_formula(&data->record->settings.model, observable, first, second,
                  smc_dataset_count(data));
    free(second);
    return first;
}

bool smc_observable_statistics(const smc_dataset *data, const smc_observable *observable,
                               smc_statistics *out) {
    double *values = smc_observable_series(data, observable);
    const bool done =
        values && smc_statistics_of(smc_dataset_sample(data, values), data->window, out);
    free(values);
    return done;
}

bool smc_dataset_allow_for_slowest(smc_dataset *data) {
    enum { TAUS = 4, LEAST_WINDOWS = 50 };
    if (data->is_text || data->window.factor > 0) return true;
    double slowest = 0;
    for (size_t column = 0; column < SMC_BASIC_COLUMNS; column++) {
        smc_statistics found;
        if (!smc_observable_statistics(data, &(smc_observable){.column = column}, &found))
            return false;
        slowest = fmax(slowest, found.tau);
    }
    data->window.least = fmin(TAUS * slowest, (double)smc_dataset_count(data) / LEAST_WINDOWS);
    return true;
}
