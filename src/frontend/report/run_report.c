/* The page for one run or its replicas: the results, histories, autocorrelations and spins. */
#include "frontend/report/figure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HISTORY_POINTS = 1000, MOST_LAG_POINTS = 500, MOST_HISTORY_CURVES = 6 };

typedef struct {
    page *page;
    const char *const *path; /* of each replica */
    size_t replicas;
    smc_analysis *analysis;
    smc_results *results;
    json_t *details;
    double stride; /* steps between measurements */
} run;

static const struct {
    const char *name, *axis, *markup;
} PLOTTED[] = {{"chi", "M^2/V", "&chi;"},
               {"E1", "E_1", "E<sub>1</sub>"},
               {"m_parallel", "M_1/V", "the magnetisation along the field"},
               {"Q", "Q", "the topological charge"}};

static void write_parameters(const run *r) {
    char *system = smc_params_system(smc_results_params(r->results));
    if (!system) page_out_of_memory(r->page);
    page_markup(r->page, "<p>%s.</p>\n<p>", system ? system : "");
    free(system);
    if (r->replicas > 1) {
        page_markup(r->page, "%zu replicas with %.0f steps in all are pooled", r->replicas,
                    smc_results_fact(r->results, "steps"));
        for (size_t i = 0; i < r->replicas; i++)
            page_element(r->page, i ? ", " : ": ", r->path[i], "");
        page_markup(r->page, ".</p>\n<p>The first has ");
    }
    for (size_t i = 0; smc_param_at(i); i++) {
        const char *value = smc_params_get(smc_results_params(r->results), smc_param_at(i)->name);
        if (!value) continue;
        page_markup(r->page, "%s%s&nbsp;", i ? ", " : "", smc_param_at(i)->name);
        page_element(r->page, "<b>", value, "</b>");
    }
    const double off = fabs(smc_results_fact(r->results, "self_check"));
    if (isfinite(off))
        page_markup(r->page,
                    ". The self-check deviates from its exact value by %.1f standard errors", off);
    page_markup(r->page, ".</p>\n");
}

static bool is_by_distance(const char *name) {
    return strncmp(name, "G_", 2) == 0 || strncmp(name, "m_eff_", 6) == 0;
}

static void write_observables(const run *r, bool by_distance) {
    page *p = r->page;
    page_markup(p,
                "<div class=\"scroll\"><table><tr><th class=\"words\">Observable<th>Mean<th>&tau; "
                "(steps)%s</tr>\n",
                has_warning(r->results, NULL) ? "<th class=\"words\">Warnings" : "");
    const char *name = NULL;
    for (size_t i = 0; (name = smc_results_name(r->results, i)); i++) {
        if (is_by_distance(name) != by_distance) continue;
        smc_estimate e;
        (void)smc_results_get(r->results, name, &e, NULL);
        const bool warned = has_warning(r->results, name);
        page_markup(p, "<tr><td class=\"words\">%s</td>", name);
        page_cell(p, e.mean, e.error, warned);
        page_cell(p, e.tau_int, e.tau_int_error, warned);
        if (warned) page_markup(p, "<td class=\"notes\">");
        page_warnings(p, r->results, name);
        page_markup(p, "</tr>\n");
    }
    page_markup(p, "</table></div>\n");
}

static const json_t *detail_of(const run *r, const char *name, const char *key) {
    return json_object_get(json_object_get(json_object_get(r->details, "observables"), name), key);
}

/* False unless the observable comes from a fit that succeeded. */
static bool find_fit_range(const run *r, const char *name, double range[2]) {
    const json_t *ends = detail_of(r, name, "fit_range");
    for (size_t i = 0; i < 2; i++) range[i] = json_number_value(json_array_get(ends, i));
    return ends != NULL;
}

static void write_methods(const run *r) {
    const char *name = NULL;
    const json_t *estimator = NULL;
    size_t count = 0;
    json_object_foreach(json_object_get(r->details, "estimators"), name, estimator) {
        page_markup(r->page, "%s%s&nbsp;<b>%s</b>", count++ ? ", " : "<p>Estimators: ", name,
                    json_string_value(estimator));
    }
    if (count) page_markup(r->page, ".</p>\n");
    for (size_t i = 0; (name = smc_results_name(r->results, i)); i++) {
        const char *reason = json_string_value(detail_of(r, name, "no_plateau"));
        double range[2];
        if (find_fit_range(r, name, range))
            page_markup(r->page, "<p>The fit for %s is from t = %.0f to %.0f.</p>\n", name,
                        range[0], range[1]);
        if (!reason) continue;
        page_markup(r->page, "<p class=\"warning\">There is no plateau for %s: ", name);
        page_element(r->page, "", reason, ".</p>\n");
    }
}

static void add_history(figure *f, smc_step_range steps, const double *values, size_t block) {
    for (size_t first = 0; first < steps.count; first += block) {
        const size_t length = steps.count < block ? steps.count : block;
        if (first + length > steps.count) break;
        double sum = 0;
        for (size_t i = first; i < first + length; i++) sum += values[i];
        const double middle = (double)first + (double)(length - 1) / 2;
        figure_point(f, ((double)steps.first + (double)steps.stride * middle) / 1000,
                     sum / (double)length, 0, 0);
    }
}

/* Each Markov chain is drawn against its own steps. Returns the number of measurements. */
static size_t draw_history(const run *r, size_t plotted, const smc_estimate *e) {
    double *values = NULL;
    size_t count = 0;
    page_note_failure(r->page, smc_analysis_history(r->analysis, PLOTTED[plotted].name, &values,
                                                    &count, r->page->error));
    const size_t block = (count + MOST_HISTORY_POINTS - 1) / MOST_HISTORY_POINTS;
    const bool from_clusters =
        strcmp(estimator_in(r->details, PLOTTED[plotted].name), "cluster") == 0;
    figure f = {.page = r->page,
                .x_label = "thousands of steps",
                .y_label = from_clusters ? "cluster estimator" : PLOTTED[plotted].axis};
    figure_begin(&f, "history");
    figure_curve(&f, LINE, 0, block > 1 ? "means of %zu measurements" : "measurements", block);
    size_t chain = 0;
    uint64_t longest = 0;
    smc_step_range steps;
    for (const double *next = values;
         next && (steps = smc_analysis_steps(r->analysis, chain)).stride;
         next += steps.count, chain++) {
        if (chain >= MOST_HISTORY_CURVES)
            figure_gap(&f);
        else if (chain > 0)
            figure_curve(&f, LINE, (int)chain, "%s", "");
        add_history(&f, steps, next, block);
        if (steps.count > longest) longest = steps.count;
    }
    figure_curve(&f, DASHED_LINE, chain > 1 ? MOST_HISTORY_CURVES : 1, "mean");
    for (int end = 0; end < 2; end++)
        figure_point(&f, end * r->stride * (double)longest / 1000, e->mean, 0, 0);
    figure_end(&f, "The history of %s%s. It should show no trend.", PLOTTED[plotted].markup,
               chain > 1 ? ", with a line for each Markov chain" : "");
    free(values);
    return count;
}

static void draw_autocorrelation(const run *r, size_t plotted, const smc_estimate *e,
                                 size_t count) {
    const size_t lags = (size_t)fmin(2 * e->window / r->stride + 1, (double)count);
    double *rho = NULL;
    page_note_failure(r->page, smc_analysis_autocorrelation(r->analysis, PLOTTED[plotted].name,
                                                            lags, &rho, r->page->error));
    figure f = {.page = r->page, .x_label = "lag t (steps)", .y_label = "ρ(t)"};
    figure_begin(&f, "autocorrelation");
    figure_curve(&f, FILLED_POINTS, 0, "autocorrelation");
    double squares = -1; /* Bartlett: var rho(t) = (1 + 2 sum_{0<s<t} rho(s)^2) / n */
    for (size_t t = 0; rho && t < lags; t++) {
        if (t % (lags / MOST_LAG_POINTS + 1) == 0)
            figure_point(&f, r->stride * (double)t, rho[t], 0,
                         t ? sqrt(squares / (double)count) : 0);
        squares += 2 * rho[t] * rho[t];
    }
    figure_curve(&f, DASHED_LINE, 1, "window");
    for (int end = 0; end < 2; end++) figure_point(&f, e->window, end, 0, 0);
    char tau[64];
    smc_format_estimate(e->tau_int, e->tau_int_error, tau, sizeof tau);
    figure_end(&f, "The autocorrelation of %s. Its sum up to the window gives &tau; = %s steps.",
               PLOTTED[plotted].markup, tau);
    free(rho);
}

static const struct {
    const char *suffix, *label;
} AXES[] = {{"", "longest axes"},
            {"_x", "along x"},
            {"_y", "along y"},
            {"_z", "along z"},
            {"_t", "along t"}};

static bool has_axes(const run *r) {
    char name[32];
    for (size_t i = 1; i < COUNT(AXES); i++) {
        (void)snprintf(name, sizeof name, "G%s_0", AXES[i].suffix);
        if (smc_results_get(r->results, name, &(smc_estimate){0}, NULL) == SMC_OK) return true;
    }
    return false;
}

/* A band of one standard error, over the range of the fit. */
static void add_mass(const run *r, figure *f, size_t axis) {
    char name[32];
    double range[2];
    smc_estimate e;
    (void)snprintf(name, sizeof name, "mass%s", AXES[axis].suffix);
    if (!find_fit_range(r, name, range)) return;
    (void)smc_results_get(r->results, name, &e, NULL);
    figure_curve(f, BAND, (int)axis, "%s", "");
    for (size_t end = 0; end < 2; end++) figure_point(f, range[end], e.mean, 0, e.error);
}

static void draw_by_distance(const run *r, const char *prefix, const char *axis,
                             const char *caption) {
    figure f = {.page = r->page,
                .x_label = "distance t",
                .y_label = axis,
                .log_y = strcmp(prefix, "G") == 0};
    figure_begin(&f, prefix);
    for (size_t i = 0; i < COUNT(AXES); i++) {
        char name[32];
        smc_estimate e;
        figure_curve(&f, i == 0 && has_axes(r) ? OPEN_POINTS : FILLED_POINTS, (int)i, "%s",
                     has_axes(r) ? AXES[i].label : "");
        for (int t = 0;; t++) {
            (void)snprintf(name, sizeof name, "%s%s_%d", prefix, AXES[i].suffix, t);
            if (smc_results_get(r->results, name, &e, NULL) != SMC_OK) break;
            if (f.log_y || !(e.error > e.mean / 2)) figure_point(&f, t, e.mean, 0, e.error);
        }
        if (!f.log_y) add_mass(r, &f, i);
    }
    figure_end(&f, "%s", caption);
}

static void write_run(run *r) {
    r->stride = smc_params_number(smc_results_params(r->results), "measure-every");
    r->details = page_details(r->page, r->results);
    write_parameters(r);
    page_markup(r->page, "<h2>Results</h2>\n");
    write_observables(r, false);
    write_methods(r);
    page_markup(r->page, "<h2>Figures</h2><div class=\"figures\">\n");
    for (size_t i = 0; i < COUNT(PLOTTED); i++) {
        smc_estimate e;
        if (smc_results_get(r->results, PLOTTED[i].name, &e, NULL) != SMC_OK) continue;
        const size_t count = draw_history(r, i, &e);
        if (isfinite(e.tau_int)) draw_autocorrelation(r, i, &e, count);
    }
    draw_by_distance(r, "G", "G(t)", "The wall-to-wall correlation function.");
    draw_by_distance(r, "m_eff", "m_{eff}(t)",
                     "The effective mass, from G(t) and G(t+1), without values whose error is over "
                     "50%. A band shows a fitted mass with "
                     "its error, over the range of the fit.");
    draw_spins(r->page, *r->path, r->results, smc_analysis_steps(r->analysis, 1).stride);
    page_markup(r->page, "</div>\n");
    if (!smc_params_get(smc_results_params(r->results), "max-distance")) return;
    page_markup(r->page, "<h2>Correlation function and effective mass</h2>\n");
    write_observables(r, true);
}

void report_run(page *p, const char *const *paths, size_t replicas) {
    run r = {p, paths, replicas, page_analysis(p), NULL, NULL, 1};
    smc_params *params = NULL;
    if (p->status == SMC_OK)
        p->status = smc_read_params(*paths, &params, p->error); /* refuses text */
    for (size_t i = 0; p->status == SMC_OK && i < replicas; i++)
        p->status = smc_analysis_add(r.analysis, paths[i], p->error);
    if (p->status == SMC_OK) p->status = smc_analysis_results(r.analysis, &r.results, p->error);
    if (p->status == SMC_OK) write_run(&r);
    json_decref(r.details);
    smc_params_free(params);
    smc_results_free(r.results);
    smc_analysis_free(r.analysis);
}
