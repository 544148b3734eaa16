/* Pairing the strips of a study, and bringing Sigma to a common u. */
#include "data/parameters/table.h"
#include "studies/scaling/strip.h"
#include "support/base/text.h"

#include <gsl/gsl_statistics_double.h>
#include <sigmamc/step_scaling.h>
#include <stdlib.h>
#include <string.h>

/* Luescher, Weisz and Wolff's coupling for O(3), and its continuum limit from Balog and Hegedus,
 * hep-th/0309009. The limit is only passed on, for comparison. */
static const double O3_COUPLING = 1.0595;
static const double O3_CONTINUUM = 1.26121;

static const double MOST_MISTUNING = 0.05;

static bool is_near(const smc_strip_pair *pair, double u) {
    return fabs(pair->narrow.u / u - 1) <= MOST_MISTUNING;
}

/* With x = u0/u - 1, y = u0/Sigma - x is constant to one loop. It is fitted by a line, whose slope
 * is taken to be 0 +- 1 before the data, so that a single pair is enough: a massive phase has -1/2,
 * and the critical Ising model 1. A term +- x^2 counts as a further error. */
typedef struct {
    double value, variance, slope;
} line;

static line fit_line(const smc_strip_pair *pairs, size_t count, double u, double slope) {
    double moment[4] = {0}; /* of x */
    double with_y[2] = {0};
    for (const smc_strip_pair *p = pairs; p < pairs + count; p++) {
        if (!is_near(p, u)) continue;
        const double x = u / p->narrow.u - 1;
        const double y = u / p->wide.u - x;
        const double error = u * hypot(p->wide.error / pow(p->wide.u, 2),
                                       (1 + slope) * p->narrow.error / pow(p->narrow.u, 2));
        for (int k = 0; k < 4; k++) moment[k] += pow(x, k) / (error * error);
        for (int k = 0; k < 2; k++) with_y[k] += y * pow(x, k) / (error * error);
    }
    const double slope_weight = moment[2] + 1;
    const double determinant = moment[0] * slope_weight - moment[1] * moment[1];
    const double curvature_error = (slope_weight * moment[2] - moment[1] * moment[3]) / determinant;
    return (line){(slope_weight * with_y[0] - moment[1] * with_y[1]) / determinant,
                  slope_weight / determinant + curvature_error * curvature_error,
                  (moment[0] * with_y[1] - moment[1] * with_y[0]) / determinant};
}

static bool is_o3(const smc_params *params) {
    const char *model = params ? smc_params_get(params, "model") : NULL;
    return model && strcmp(model, "O3") == 0;
}

smc_status smc_step_of(const smc_strip_pair *pairs, size_t count, double u, smc_step *step,
                       smc_error *error) {
    *step = (smc_step){.u = u, .sigma = NAN, .error = NAN, .continuum = NAN};
    for (const smc_strip_pair *p = pairs; p < pairs + count; p++) {
        if (!is_near(p, u)) continue;
        if (!(p->narrow.error > 0 && p->wide.error > 0 && p->wide.u > 0))
            return SMC_REFUSE(error, "the couplings and their errors must be positive");
        step->params = p->params;
        step->width = p->narrow.width;
        step->pairs++;
        step->doubtful |= *p->narrow.warning || *p->wide.warning;
    }
    if (step->pairs == 0) return SMC_REFUSE(error, "no pair has u within 5%% of %g", u);
    /* The first fit only finds the slope, which carries the errors of u into the second. */
    const line fit = fit_line(pairs, count, u, fit_line(pairs, count, u, 0).slope);
    step->sigma = u / fit.value;
    step->error = step->sigma * sqrt(fit.variance) / fit.value;
    if (is_o3(step->params) && u == O3_COUPLING) step->continuum = O3_CONTINUUM;
    return SMC_OK;
}

/* A point of the study that is a strip. */
typedef struct {
    const smc_study_group *group;
    smc_params *params;
    double width, beta;
    smc_strip strip;
} candidate;

static bool has_coupling(const candidate *c) {
    return c->strip.u > 0;
}

struct smc_step_scaling {
    candidate *candidate; /* by model, action, width and beta */
    smc_strip_pair *pair;
    smc_step *step;
    char **left_out;
    size_t candidates, pairs, steps, omissions;
};

static bool have_same_spins(const smc_params *a, const smc_params *b) {
    return strcmp(smc_params_get(a, "model"), smc_params_get(b, "model")) == 0;
}

/* Every strip is periodic across its width, and its mass gap does not depend on its ends. */
static int compare_systems(const smc_params *a, const smc_params *b) {
    return smc_params_compare_models(a, b, "boundary");
}

/* Compares `a`, with its width multiplied by `factor`, to `b`. */
static int compare_strips(const candidate *a, double factor, const candidate *b) {
    const double width = factor * a->width;
    int order = compare_systems(a->params, b->params);
    if (!order) order = (width > b->width) - (width < b->width);
    return order ? order : (a->beta > b->beta) - (a->beta < b->beta);
}

static int in_order(const void *first, const void *second) {
    const candidate *a = first;
    const candidate *b = second;
    const int order = compare_strips(a, 1, b);
    return order ? order : strcmp(*a->group->path, *b->group->path);
}

static smc_status add_candidate(smc_step_scaling *s, const smc_study_group *group,
                                smc_error *error) {
    candidate *c = &s->candidate[s->candidates];
    SMC_TRY(smc_read_params(*group->path, &c->params, error));
    smc_settings settings;
    const smc_status status = smc_settings_resolve(c->params, &settings, error);
    if (status != SMC_OK || !smc_strip_width(&settings)) {
        smc_params_free(c->params);
        return status;
    }
    c->group = group;
    c->width = smc_strip_width(&settings);
    c->beta = settings.model.beta;
    s->candidates++;
    return SMC_OK;
}

/* Among the strips like `c` but `factor` times as wide, the most precise, or any if none has a
 * coupling yet. NULL if there is none. */
static const candidate *find_partner(const smc_step_scaling *s, const candidate *c, double factor) {
    const candidate *best = NULL;
    for (const candidate *other = s->candidate; other < s->candidate + s->candidates; other++)
        if (other->beta == c->beta && compare_strips(c, factor, other) == 0 &&
            (!best || !has_coupling(best) ||
             (has_coupling(other) && other->strip.error < best->strip.error)))
            best = other;
    return best;
}

static smc_status leave_out(smc_step_scaling *s, const candidate *c, const char *reason,
                            smc_error *error) {
    s->left_out[s->omissions] = smc_printed("%s: %s", *c->group->path, reason);
    if (!s->left_out[s->omissions]) return SMC_NO_MEMORY(error);
    s->omissions++;
    return SMC_OK;
}

static smc_status measure(smc_step_scaling *s, candidate *c, const char *window, smc_error *error) {
    smc_analysis *analysis = smc_analysis_create();
    if (!analysis) return SMC_NO_MEMORY(error);
    smc_status status = window ? smc_analysis_set(analysis, "window", window, error) : SMC_OK;
    smc_status outcome = status;
    smc_error reason;
    smc_strip strip;
    for (size_t r = 0; outcome == SMC_OK && r < c->group->replicas; r++)
        outcome = smc_analysis_add(analysis, c->group->path[r], &reason);
    if (outcome == SMC_OK) outcome = smc_strip_of(analysis, &strip, &reason);
    if (outcome == SMC_OK)
        c->strip = strip;
    else if (status == SMC_OK)
        status = leave_out(s, c, reason.message, error);
    smc_analysis_free(analysis);
    return status;
}

/* Strips of one width and beta are not averaged: with one seed they could be the same chain. */
static smc_status form_pairs(smc_step_scaling *s, const char *window, smc_error *error) {
    const candidate *end = s->candidate + s->candidates;
    for (candidate *c = s->candidate; c < end; c++)
        if (find_partner(s, c, 2) || find_partner(s, c, 0.5)) SMC_TRY(measure(s, c, window, error));
    for (const candidate *c = s->candidate; c < end; c++) {
        if (!has_coupling(c)) continue;
        const candidate *wide = find_partner(s, c, 2);
        if (find_partner(s, c, 1) != c)
            SMC_TRY(leave_out(s, c, "another strip of this width and beta is more precise", error));
        else if (wide && has_coupling(wide))
            s->pair[s->pairs++] = (smc_strip_pair){c->params, c->beta, c->strip, wide->strip};
    }
    return SMC_OK;
}

static smc_status common_coupling(const smc_strip_pair *pairs, size_t count, double *u,
                                  smc_error *error) {
    *u = O3_COUPLING;
    for (size_t i = 0; i < count; i++)
        if (is_o3(pairs[i].params) && is_near(&pairs[i], *u)) return SMC_OK;
    double *values = calloc(count + 1, sizeof *values);
    if (!values) return SMC_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) values[i] = pairs[i].narrow.u;
    const double median = gsl_stats_select(values, 1, count, count / 2);
    free(values);
    const double scale = pow(10, 3 - floor(log10(median)));
    *u = round(median * scale) / scale;
    return SMC_OK;
}

/* Adds Sigma for each width and action, from pairs that have the same kind of spin. */
static smc_status add_steps(smc_step_scaling *s, const smc_strip_pair *begin,
                            const smc_strip_pair *end, smc_error *error) {
    double u = 0;
    SMC_TRY(common_coupling(begin, (size_t)(end - begin), &u, error));
    for (const smc_strip_pair *next = begin; next < end; begin = next) {
        while (next < end && next->narrow.width == begin->narrow.width &&
               compare_systems(next->params, begin->params) == 0)
            next++;
        if (smc_step_of(begin, (size_t)(next - begin), u, &s->step[s->steps], NULL) == SMC_OK)
            s->steps++;
    }
    return SMC_OK;
}

static smc_status load(smc_step_scaling *s, const smc_study *study, const char *window,
                       smc_error *error) {
    size_t groups = 0;
    while (smc_study_group_at(study, groups)) groups++;
    s->candidate = calloc(groups + 1, sizeof *s->candidate);
    s->pair = calloc(groups + 1, sizeof *s->pair);
    s->step = calloc(groups + 1, sizeof *s->step);
    s->left_out = calloc(groups + 1, sizeof *s->left_out);
    if (!s->candidate || !s->pair || !s->step || !s->left_out) return SMC_NO_MEMORY(error);
    for (size_t i = 0; i < groups; i++)
        SMC_TRY(add_candidate(s, smc_study_group_at(study, i), error));
    qsort(s->candidate, s->candidates, sizeof *s->candidate, in_order);
    SMC_TRY(form_pairs(s, window, error));
    const smc_strip_pair *end = s->pair + s->pairs;
    for (const smc_strip_pair *first = s->pair, *next = first; next < end; first = next) {
        while (next < end && have_same_spins(next->params, first->params)) next++;
        SMC_TRY(add_steps(s, first, next, error));
    }
    return SMC_OK;
}

smc_status smc_step_scaling_open(const smc_study *study, const char *window,
                                 smc_step_scaling **scaling, smc_error *error) {
    smc_step_scaling *made = calloc(1, sizeof *made);
    const smc_status status = made ? load(made, study, window, error) : SMC_NO_MEMORY(error);
    if (status != SMC_OK) smc_step_scaling_free(made);
    *scaling = status == SMC_OK ? made : NULL;
    return status;
}

void smc_step_scaling_free(smc_step_scaling *scaling) {
    if (!scaling) return;
    for (size_t i = 0; i < scaling->candidates; i++) smc_params_free(scaling->candidate[i].params);
    for (size_t i = 0; i < scaling->omissions; i++) free(scaling->left_out[i]);
    free(scaling->candidate);
    free(scaling->pair);
    free(scaling->step);
    free(scaling->left_out);
    free(scaling);
}

const smc_strip_pair *smc_step_scaling_pair(const smc_step_scaling *scaling, size_t index) {
    return index < scaling->pairs ? &scaling->pair[index] : NULL;
}

const smc_step *smc_step_scaling_step(const smc_step_scaling *scaling, size_t index) {
    return index < scaling->steps ? &scaling->step[index] : NULL;
}

const char *smc_step_scaling_left_out(const smc_step_scaling *scaling, size_t index) {
    return index < scaling->omissions ? scaling->left_out[index] : NULL;
}
