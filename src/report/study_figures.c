#include "report/figure.h"
#include "report/study.h"

#include <math.h>

/* In a lattice of fewer correlation lengths, xi is not yet that of infinite volume. */
enum { LARGE_IN_XI = 6, CURVE_POINTS = 40 };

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
                  scale * chi.tau_int_error, results_doubt(e->results, "chi")};
}

void draw_collapse(page *p, entries group, double z) {
    const double used = isfinite(z) ? z : 0;
    figure f = {
        .page = p, .x_label = "ξ/L", .y_label = "τ(χ) ξ^{-z}", .log_x = true, .log_y = true};
    figure_begin(&f, "collapse");
    add_sizes(&f, group, collapsed, &used);
    figure_end(&f,
               "Finite-size scaling of &tau;(&chi;) in steps, as in Fig. 1 of the paper, with z = "
               "%.2f%s. Open symbols have a warning.",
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
                  results_doubt(e->results, "chi")};
}

void draw_cluster_ratio(page *p, entries group) {
    figure f = {.page = p, .x_label = "ξ", .y_label = "N_c/χ", .log_x = true};
    figure_begin(&f, "clusters");
    add_sizes(&f, group, cluster_ratio, NULL);
    figure_end(&f, "Cluster size over susceptibility, as in Fig. 2 of the paper. The error bars "
                   "treat the two as independent.");
}

static mark against_beta(const entry *e, const void *name) {
    const smc_estimate found = estimate_in(e, name);
    return (mark){e->beta, found.mean, 0, found.error,
                  e->size < LARGE_IN_XI * estimate_in(e, "xi").mean};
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
    mark m = against_beta(e, "xi");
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

void draw_observables(page *p, entries system) {
    static const struct {
        const char *name, *axis, *caption;
        bool logarithmic;
    } SHOWN[] = {{"xi", "ξ", "The correlation length", true},
                 {"chi", "χ", "The susceptibility", true},
                 {"E1", "E_1", "The product of neighbouring spins", false},
                 {"binder", "Binder ratio",
                  "The Binder ratio &lang;M&#8308;&rang;/&lang;M&sup2;&rang;&sup2;", false},
                 {"specific_heat", "specific heat", "The specific heat a site", false},
                 {"m_parallel", "M_1/V", "The magnetisation along the field", false},
                 {"helicity", "helicity", "The helicity modulus", false}};
    for (size_t i = 0; i < sizeof SHOWN / sizeof *SHOWN; i++) {
        figure f = {
            .page = p, .x_label = "β", .y_label = SHOWN[i].axis, .log_y = SHOWN[i].logarithmic};
        figure_begin(&f, SHOWN[i].name);
        add_sizes(&f, system, against_beta, SHOWN[i].name);
        if (i == 0) add_prediction(&f, system.begin, false);
        figure_end(&f, "%s, from all updates. Open symbols have L &lt; %d&xi;.", SHOWN[i].caption,
                   LARGE_IN_XI);
        if (i > 0) continue;
        f = (figure){.page = p, .x_label = "β", .y_label = "ξ / Bethe ansatz"};
        figure_begin(&f, "bethe");
        add_sizes(&f, system, over_prediction, NULL);
        add_prediction(&f, system.begin, true);
        figure_end(&f,
                   "&xi; over the Bethe-ansatz prediction, with the two-loop &Lambda;. Open "
                   "symbols have L &lt; %d&xi;, where the lattice limits &xi;.",
                   LARGE_IN_XI);
    }
}

void draw_comparison(page *p, entries system) {
    if (next_group(system.begin, system.end, true).end == system.end) return;
    figure f = {.page = p,
                .x_label = "ξ",
                .y_label = "τ(χ) in core ns a site",
                .log_x = true,
                .log_y = true};
    figure_begin(&f, "updates");
    int colour = 0;
    for (entries group = {NULL, system.begin}; group.end < system.end; colour++) {
        group = next_group(group.end, system.end, true);
        figure_curve(&f, FILLED_POINTS, colour, "%.44s", group.begin->update);
        for (const entry *e = group.begin; e < group.end; e++) {
            const smc_estimate xi = estimate_in(e, "xi");
            const smc_estimate chi = estimate_in(e, "chi");
            const double ns =
                1e9 * smc_results_fact(e->results, "core_seconds") /
                (smc_results_fact(e->results, "steps") * smc_results_fact(e->results, "sites"));
            figure_point(&f, xi.mean, ns * chi.tau_int, xi.error, ns * chi.tau_int_error);
        }
    }
    figure_end(&f, "Updates compared: &tau;(&chi;) times the processor time of a step, as each run "
                   "recorded it. Lower is better.");
}
