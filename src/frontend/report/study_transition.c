/* The start of a system's section: the location of its transition, and the curves that show it. */
#include "frontend/report/study.h"

#include <math.h>
#include <string.h>

enum { BLACK = 6 };

typedef struct {
    const char *crossing, *observable, *axis, *words;
    double power; /* of L */
} ratio;

static const ratio RATIOS[] = {{"xi_over_L", "xi", "ξ/L", "&xi;/L", -1},
                               {"binder", "binder", "Binder ratio",
                                "The Binder ratio &lang;M&#8308;&rang;/&lang;M&sup2;&rang;&sup2;",
                                0}};

/* Replaces names such as beta_c in the library's text by their symbols. */
static void write_with_symbols(page *p, const char *text) {
    static const char *const SYMBOL[][2] = {{"beta_c", "&beta;<sub>c</sub>"},
                                            {"T_c", "T<sub>c</sub>"},
                                            {"beta", "&beta;"},
                                            {"nu", "&nu;"},
                                            {"eta", "&eta;"}};
    while (*text) {
        const size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyzT_");
        char word[32];
        (void)snprintf(word, sizeof word, "%.*s", length ? (int)length : 1, text);
        size_t i = 0;
        while (i < COUNT(SYMBOL) && strcmp(word, SYMBOL[i][0]) != 0) i++;
        if (i < COUNT(SYMBOL))
            page_markup(p, "%s", SYMBOL[i][1]);
        else
            page_text(p, word);
        text += strlen(word);
    }
}

void write_verdict(page *p, const smc_transition *transition) {
    if (isnan(transition->beta_c.mean)) page_markup(p, "No answer. ");
    write_with_symbols(p, transition->summary);
}

static void write_warnings(page *p, const smc_transition *t) {
    if (!smc_transition_warning(t, 0)) return;
    page_markup(p, "<ul class=\"warning\">");
    for (size_t i = 0; smc_transition_warning(t, i); i++)
        page_element(p, "<li>", smc_transition_warning(t, i), "</li>");
    page_markup(p, "</ul>\n");
}

/* Small lattices often cover a much wider range of beta. The range of a middle size shows the
 * crossing best. */
static scaled_view near_transition(const system_view *system, const char *name, double power) {
    const smc_transition *t = system->transition;
    const smc_pool_info *middle =
        smc_pool_describe(smc_survey_pool(system->runs, t->first_pool + t->pools / 2));
    const bool zoom = middle->first_beta < t->beta_c.mean && t->beta_c.mean < middle->last_beta;
    return (scaled_view){name, power, .low = zoom ? middle->first_beta : 0,
                         .high = zoom ? middle->last_beta : INFINITY};
}

static void mark_beta_c(figure *f, const smc_transition *t) {
    const double high = f->high[1];
    figure_curve(f, DASHED_LINE, BLACK, "%s", "");
    figure_point(f, t->beta_c.mean, f->low[1], 0, 0);
    figure_point(f, t->beta_c.mean, high, 0, 0);
}

static void draw_ratio(page *p, const system_view *system, const ratio *r) {
    const scaled_view view = near_transition(system, r->observable, r->power);
    figure f = {.page = p, .x_label = "β", .y_label = r->axis, .log_y = r->power != 0};
    figure_begin(&f, r->crossing);
    add_scaled(&f, system, &view);
    mark_beta_c(&f, system->transition);
    figure_end(&f,
               "%s. The curves of different sizes cross at a continuous transition. Bands are "
               "reweighted from all runs of one size, and end where the runs do not overlap.%s",
               r->words,
               isnan(system->transition->beta_c.mean) ? ""
                                                      : " The dashed line is &beta;<sub>c</sub>.");
}

static void draw_helicity(page *p, const system_view *system) {
    const scaled_view view = near_transition(system, "helicity", 0);
    figure f = {.page = p, .x_label = "β", .y_label = "helicity"};
    figure_begin(&f, "helicity");
    add_scaled(&f, system, &view);
    mark_beta_c(&f, system->transition);
    figure_end(&f, "The helicity modulus.%s",
               strcmp(system->transition->verdict, "bkt") == 0
                   ? " At &beta;<sub>c</sub> (the dashed line), it falls logarithmically with L to "
                     "2/&pi; for a unit area."
                   : "");
}

static void draw_crossings(page *p, const smc_transition *t) {
    figure f = {.page = p, .x_label = "1/L", .y_label = "β of the crossing"};
    figure_begin(&f, "crossings");
    for (int i = 0; i < (int)COUNT(RATIOS); i++) {
        figure_curve(&f, FILLED_POINTS, i, "%s", RATIOS[i].axis);
        for (const smc_crossing *c = t->crossing; c < t->crossing + t->crossings; c++)
            if (strcmp(c->observable, RATIOS[i].crossing) == 0)
                figure_point(&f, 1 / c->small_side, c->beta.mean, 0, c->beta.error);
    }
    const double end = f.high[0];
    figure_curve(&f, BAND, BLACK, "fit");
    for (int i = 0; i < 2; i++) figure_point(&f, i * end, t->beta_c.mean, 0, t->beta_c.error);
    figure_end(
        &f, "The &beta; at which the curve of size L crosses the curve of the size nearest to 2L.");
}

static void draw_collapse_of(page *p, const system_view *system, const char *name, double power,
                             const char *axis) {
    const smc_transition *t = system->transition;
    const scaled_view view = {name, power, t->beta_c.mean, 1 / t->nu.mean, .high = INFINITY};
    char topic[32];
    (void)snprintf(topic, sizeof topic, "collapse-%s", name);
    figure f = {.page = p, .x_label = "(β − β_c) L^{1/ν}", .y_label = axis, .log_y = true};
    figure_begin(&f, topic);
    add_scaled(&f, system, &view);
    figure_end(&f,
               "Data collapse with the fitted &beta;<sub>c</sub> and exponents. All sizes should "
               "fall on one curve, up to corrections to scaling, which are largest for small L.");
}

static void write_crossings(page *p, const smc_transition *t) {
    if (t->crossings == 0) return;
    page_markup(p, "<div class=\"scroll\"><table><caption>Crossings</caption>\n<tr><th "
                   "class=\"words\">observable<th>sizes<th>&beta;<th>value</th></tr>\n");
    for (const smc_crossing *c = t->crossing; c < t->crossing + t->crossings; c++) {
        page_markup(p, "<tr><td class=\"words\">%s<td>%.0f, %.0f</td>",
                    RATIOS[strcmp(c->observable, RATIOS->crossing) != 0].axis, c->small_side,
                    c->large_side);
        page_cell(p, c->beta.mean, c->beta.error, false);
        page_cell(p, c->value.mean, c->value.error, false);
        page_markup(p, "</tr>\n");
    }
    page_markup(p, "</table></div>\n");
}

static void write_fits(page *p, const smc_transition *t) {
    if (t->fits == 0) return;
    page_markup(p, "<div class=\"scroll\"><table><caption>Fits with corrections to "
                   "scaling</caption>\n<tr><th>from "
                   "L<th>&beta;<sub>c</sub><th>&nu;<th>&eta;<th>&chi;&sup2;/dof</th></tr>\n");
    for (const smc_scaling_fit *fit = t->fit; fit < t->fit + t->fits; fit++) {
        page_markup(p, "<tr><td>%s%.0f</td>", fit->is_chosen ? "chosen: " : "", fit->smallest_side);
        page_cell(p, fit->beta_c.mean, fit->beta_c.error, false);
        page_cell(p, fit->nu.mean, fit->nu.error, false);
        page_cell(p, fit->eta.mean, fit->eta.error, false);
        page_markup(p, "<td>%.1f/%.0f</td></tr>\n", fit->chi_squared, fit->degrees_of_freedom);
    }
    page_markup(p, "</table></div>\n");
}

void write_transition(page *p, const system_view *system) {
    const smc_transition *t = system->transition;
    page_markup(p, "<p class=\"verdict\">");
    write_verdict(p, t);
    page_markup(p, "</p>\n");
    write_warnings(p, t);
    page_markup(p, "<div class=\"figures\">\n");
    draw_helicity(p, system);
    for (size_t i = 0; i < COUNT(RATIOS); i++) draw_ratio(p, system, &RATIOS[i]);
    draw_crossings(p, t);
    if (isfinite(t->nu.mean)) {
        const ratio *leading = &RATIOS[isnan(t->xi_over_side.mean)];
        draw_collapse_of(p, system, leading->observable, leading->power, leading->axis);
        draw_collapse_of(p, system, "chi", t->eta.mean - 2, "χ L^{η − 2}");
    }
    page_markup(p, "<div>");
    write_fits(p, t);
    write_crossings(p, t);
    page_markup(p, "</div></div>\n");
}

void write_transitions_csv(page *p, const study *s) {
    smc_file *file = page_open_file(p, "transitions", "csv");
    if (!file) return;
    FILE *csv = smc_file_stream(file);
    (void)fputs(
        "system,verdict,beta_c,beta_c_error,T_c,T_c_error,nu,nu_error,eta,eta_error,summary\n",
        csv);
    const smc_transition *t = NULL;
    for (size_t i = 0; (t = smc_critical_at(s->critical, i)); i++) {
        csv_text(csv, t->system);
        (void)fprintf(csv, ",%s", t->verdict);
        CSV_NUMBERS(csv, t->beta_c.mean, t->beta_c.error, t->t_c.mean, t->t_c.error, t->nu.mean,
                    t->nu.error, t->eta.mean, t->eta.error);
        (void)fputc(',', csv);
        csv_text(csv, t->summary);
        (void)fputc('\n', csv);
    }
    page_close_file(p, file);
}
