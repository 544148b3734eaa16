#include "frontend/report/study.h"

#include <math.h>

/* Below L = LARGE_IN_XI xi, the correlation length has not reached its infinite-volume value. */
enum { LARGE_IN_XI = 6, CURVE_POINTS = 40, BAND_POINTS = 100 };

typedef struct {
    double x, y, x_error, y_error;
    bool open;
} mark;

typedef mark marker(const entry *e, const void *context);

/* One colour for each size, with open symbols for the marks that ask for them. */
static void add_sizes(figure *f, entries group, marker *mark_of, const void *context) {
    double size = next_size(group, 0);
    for (int colour = 0; isfinite(size); colour++) {
        char label[32];
        (void)snprintf(label, sizeof label, "L = %.0f", size);
        for (int open = 0; open < 2; open++) {
            figure_curve(f, open ? OPEN_POINTS : FILLED_POINTS, colour, "%s", label);
            for (const entry *e = group.begin; e < group.end; e++) {
                const mark m = mark_of(e, context);
                if (e->size == size && m.open == (bool)open)
                    figure_point(f, m.x, m.y, m.x_error, m.y_error);
            }
            if (f->curve[f->curves - 1].points > 0) label[0] = '\0'; /* once in the legend */
        }
        size = next_size(group, size);
    }
}

static mark collapsed(const entry *e, const void *z) {
    const smc_estimate xi = estimate_in(e, "xi");
    const smc_estimate chi = estimate_in(e, "chi");
    const double scale = pow(xi.mean, -*(const double *)z);
    return (mark){xi.mean / e->size, scale * chi.tau_int, xi.error / e->size,
                  scale * chi.tau_int_error, has_warning(e->results, "chi")};
}

void draw_collapse(page *p, entries group, double z) {
    const double used = isfinite(z) ? z : 0;
    figure f = {
        .page = p, .x_label = "ξ/L", .y_label = "τ(χ) ξ^{-z}", .log_x = true, .log_y = true};
    figure_begin(&f, "collapse");
    add_sizes(&f, group, collapsed, &used);
    figure_end(&f,
               "Finite-size scaling of &tau;(&chi;) in steps, as in Fig. 1 of Buonanno and Cella "
               "(1995), with z = %.2f%s. Open symbols have a warning.",
               used, isfinite(z) ? " from the global fit" : ", since there is no fit");
}

static mark cluster_ratio(const entry *e, const void *unused) {
    (void)unused;
    const smc_estimate xi = estimate_in(e, "xi");
    const smc_estimate chi = estimate_in(e, "chi");
    const smc_estimate size = estimate_in(e, "cluster_size");
    const double ratio = size.mean / chi.mean;
    return (mark){xi.mean, ratio, xi.error,
                  ratio * hypot(size.error / size.mean, chi.error / chi.mean),
                  has_warning(e->results, "chi")};
}

void draw_cluster_ratio(page *p, entries group) {
    figure f = {.page = p, .x_label = "ξ", .y_label = "N_c/χ", .log_x = true};
    figure_begin(&f, "clusters");
    add_sizes(&f, group, cluster_ratio, NULL);
    figure_end(&f, "The ratio of cluster size to susceptibility, as in Fig. 2 of Buonanno and "
                   "Cella (1995). The error bars treat the two as independent.");
}

static mark scaled(const scaled_view *view, double size, double beta, smc_value value) {
    const double factor = pow(size, view->y_power);
    const bool shown = beta >= view->low && beta <= view->high;
    return (mark){(beta - view->origin) * pow(size, view->x_power),
                  shown ? factor * value.mean : NAN, 0, factor * value.error, false};
}

static mark against_beta(const entry *e, const void *context) {
    const scaled_view *view = context;
    const smc_estimate found = estimate_in(e, view->name);
    mark m = scaled(view, e->size, e->beta, (smc_value){found.mean, found.error});
    m.open = view->marks_small_sizes && e->size < LARGE_IN_XI * estimate_in(e, "xi").mean;
    return m;
}

static void add_band(figure *f, const smc_pool *histograms, const scaled_view *view, int colour) {
    const smc_pool_info *info = smc_pool_describe(histograms);
    const double low = fmax(info->first_beta, view->low);
    const double high = fmin(info->last_beta, view->high);
    figure_curve(f, BAND, colour, "%s", "");
    for (int i = 0; i <= BAND_POINTS && high > low; i++) {
        const double beta = fmin(low + (high - low) * i / BAND_POINTS, high);
        smc_value value;
        (void)smc_pool_value(histograms, view->name, beta, &value, NULL);
        const mark m = scaled(view, info->side, beta, value);
        if (isnan(m.y)) figure_gap(f);
        figure_point(f, m.x, m.y, 0, m.y_error);
    }
}

void add_scaled(figure *f, const system_view *system, const scaled_view *view) {
    const smc_transition *t = system->transition;
    add_sizes(f, system->all, against_beta, view);
    double size = next_size(system->all, 0);
    int colour = 0;
    for (size_t i = 0; t && i < t->pools; i++) {
        const smc_pool *histograms = smc_survey_pool(system->runs, t->first_pool + i);
        for (; size < smc_pool_describe(histograms)->side; colour++)
            size = next_size(system->all, size);
        add_band(f, histograms, view, colour);
    }
}

/* Near a transition xi is expected to be of the order of L, so small sizes are not marked. */
static scaled_view plain_view(const char *name, const smc_transition *transition) {
    return (scaled_view){name, .high = INFINITY,
                         .marks_small_sizes = !transition || isnan(transition->beta_c.mean)};
}

static double predicted_xi(const entry *e, double beta) {
    if (smc_results_fact(e->results, "dim") != 2 || smc_results_fact(e->results, "field") != 0 ||
        smc_results_fact(e->results, "axis_cosine") != 0)
        return NAN;
    return smc_bethe_xi((int)smc_results_fact(e->results, "components"),
                        smc_params_get(smc_results_params(e->results), "action"), beta);
}

static mark over_prediction(const entry *e, const void *unused) {
    (void)unused;
    const scaled_view view = plain_view("xi", NULL);
    mark m = against_beta(e, &view);
    m.y /= predicted_xi(e, e->beta);
    m.y_error /= predicted_xi(e, e->beta);
    return m;
}

static void add_prediction(figure *f, const entry *e, bool as_ratio) {
    const double low = f->low[0];
    const double high = f->high[0];
    figure_curve(f, DASHED_LINE, 6, "Bethe ansatz");
    for (int i = 0; i <= CURVE_POINTS; i++) {
        const double beta = low + (high - low) * i / CURVE_POINTS;
        const double xi = predicted_xi(e, beta);
        if (xi < 1e6) figure_point(f, beta, as_ratio ? 1 : xi, 0, 0);
    }
}

static void draw_prediction(page *p, entries system) {
    figure f = {.page = p, .x_label = "β", .y_label = "ξ / Bethe ansatz"};
    figure_begin(&f, "bethe");
    add_sizes(&f, system, over_prediction, NULL);
    add_prediction(&f, system.begin, true);
    figure_end(&f,
               "&xi; divided by the Bethe-ansatz prediction, with the two-loop &Lambda;. Open "
               "symbols have L &lt; %d&xi;, where the lattice limits &xi;.",
               LARGE_IN_XI);
}

void draw_observables(page *p, const system_view *system) {
    static const struct {
        const char *name, *axis, *caption;
        bool logarithmic;
    } SHOWN[] = {{"xi", "ξ", "The correlation length", true},
                 {"mass", "m", "The mass, from a fit of G(t)", true},
                 {"chi", "χ", "The susceptibility", true},
                 {"magnetisation", "|M|/V", "The magnetisation per site", false},
                 {"E1", "E_1", "The nearest-neighbour spin correlation", false},
                 {"specific_heat", "specific heat", "The specific heat per site", false},
                 {"m_parallel", "M_1/V", "The magnetisation along the field", false}};
    for (size_t i = 0; i < COUNT(SHOWN); i++) {
        figure f = {
            .page = p, .x_label = "β", .y_label = SHOWN[i].axis, .log_y = SHOWN[i].logarithmic};
        const scaled_view view = plain_view(SHOWN[i].name, system->transition);
        figure_begin(&f, SHOWN[i].name);
        add_scaled(&f, system, &view);
        if (i == 0) add_prediction(&f, system->all.begin, false);
        if (view.marks_small_sizes)
            figure_end(&f, "%s. Open symbols have L &lt; %d&xi;.", SHOWN[i].caption, LARGE_IN_XI);
        else
            figure_end(&f, "%s.", SHOWN[i].caption);
        if (i == 0) draw_prediction(p, system->all);
    }
}

void draw_comparison(page *p, entries system) {
    if (next_group(system.begin, system.end, true).end == system.end) return;
    figure f = {.page = p,
                .x_label = "ξ",
                .y_label = "τ(χ), CPU ns per site",
                .log_x = true,
                .log_y = true};
    figure_begin(&f, "updates");
    int colour = 0;
    for (entries group = {NULL, system.begin}; group.end < system.end; colour++) {
        group = next_group(group.end, system.end, true);
        figure_curve(&f, FILLED_POINTS, colour, "%.44s", group.begin->series);
        for (const entry *e = group.begin; e < group.end; e++) {
            const smc_estimate xi = estimate_in(e, "xi");
            const smc_estimate chi = estimate_in(e, "chi");
            const double ns =
                1e9 * smc_results_fact(e->results, "core_seconds") /
                (smc_results_fact(e->results, "steps") * smc_results_fact(e->results, "sites"));
            figure_point(&f, xi.mean, ns * chi.tau_int, xi.error, ns * chi.tau_int_error);
        }
    }
    figure_end(&f, "Updates compared: &tau;(&chi;) times the CPU time per step and per site, as "
                   "each run recorded it. Lower is better.");
}
