/* The tables of points and of dynamic exponents, like Tables I to IV of Buonanno and Cella. */
#include "frontend/report/study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *markup;
} column;

static const column MEANS[] = {{"xi", "&xi;"},
                               {"mass", "Mass"},
                               {"chi", "&chi;"},
                               {"chi_prime", "&chi;&prime;"},
                               {"E1", "E<sub>1</sub>"},
                               {"m_parallel", "M<sub>1</sub>/V"},
                               {"helicity", "&Upsilon;"},
                               {"cluster_size", "N<sub>c</sub>"}};
static const column TIMED[] = {
    {"chi", "&chi;"}, {"chi_prime", "&chi;&prime;"}, {"E1", "E<sub>1</sub>"}};

static void write_tau(page *p, const entry *e, const char *name, double unit) {
    const smc_estimate found = estimate_in(e, name);
    page_cell(p, found.tau_int * unit, found.tau_int_error * unit, has_warning(e->results, name));
}

static const char *estimator_of(const entry *e) {
    return e->from_clusters ? "cluster" : "plain";
}

static void write_point(page *p, const entry *e, unsigned means, bool with_sections,
                        bool with_estimators) {
    page_element(p, "<tr title=\"", e->file, "\">");
    page_markup(p, "<td>%.0f</td><td>%.12g</td>", e->size, e->beta);
    for (size_t i = 0; i < COUNT(MEANS); i++)
        if (means >> i & 1)
            page_cell(p, estimate_in(e, MEANS[i].name).mean, estimate_in(e, MEANS[i].name).error,
                      has_warning(e->results, MEANS[i].name));
    for (size_t i = 0; i < COUNT(TIMED); i++) write_tau(p, e, TIMED[i].name, 1);
    if (isfinite(smc_results_fact(e->results, "single_clusters")))
        write_tau(p, e, "chi", sweeps_per_step(e));
    page_markup(p, "<td>%.0f</td>", smc_results_fact(e->results, "steps"));
    if (strcmp(e->series, e->update) != 0)
        page_element(p, "<td class=\"words\">", e->update, "</td>");
    if (with_estimators) page_element(p, "<td class=\"words\">", estimator_of(e), "</td>");
    page_element(p, with_sections ? "<td class=\"words\">" : "", e->section, "</tr>\n");
    if (!has_warning(e->results, NULL)) return;
    page_markup(p, "<tr><td colspan=\"2\"></td><td class=\"notes\" colspan=\"%zu\">",
                (size_t)__builtin_popcount(means) + COUNT(TIMED) + 1);
    page_warnings(p, e->results, NULL);
    page_markup(p, "</td></tr>\n");
}

void write_points_table(page *p, entries group) {
    unsigned means = 0; /* bit i is set if some point has MEANS[i] */
    bool with_sections = false;
    const bool with_estimators = has_cluster_estimators(group);
    for (const entry *e = group.begin; e < group.end; e++) {
        for (size_t i = 0; i < COUNT(MEANS); i++)
            means |= (unsigned)(smc_results_get(e->results, MEANS[i].name, &(smc_estimate){0},
                                                NULL) == SMC_OK)
                     << i;
        with_sections |= *e->section != '\0';
    }
    page_markup(p, "<div class=\"scroll\"><table><tr><th>L<th>&beta;");
    for (size_t i = 0; i < COUNT(MEANS); i++)
        if (means >> i & 1) page_markup(p, "<th>%s", MEANS[i].markup);
    for (size_t i = 0; i < COUNT(TIMED); i++) page_markup(p, "<th>&tau;(%s)", TIMED[i].markup);
    if (isfinite(smc_results_fact(group.begin->results, "single_clusters")))
        page_markup(p, "<th>&tau;(&chi;), sweeps");
    page_markup(p, "<th>Steps%s%s%s</tr>\n",
                has_several_updates(group) ? "<th class=\"words\">Update" : "",
                with_estimators ? "<th class=\"words\">Estimator" : "",
                with_sections ? "<th class=\"words\">Section" : "");
    for (const entry *e = group.begin; e < group.end; e++)
        write_point(p, e, means, with_sections, with_estimators);
    page_markup(p, "</table></div>\n");
}

/* The observables of points.csv; NULL past the last. Scripts may count columns, so these keep their
 * places, and the rest of the library's table follows. */
static const char *csv_observable(size_t index) {
    static const char *const FIRST[] = {"chi",          "chi_prime",    "xi",     "E1",
                                        "E2",           "cluster_size", "binder", "specific_heat",
                                        "chi_improved", "xi_improved",  "chi_top"};
    if (index < COUNT(FIRST)) return FIRST[index];
    for (size_t i = 0; smc_observable_at(i); i++) {
        const char *name = smc_observable_at(i)->name;
        bool listed = name[strlen(name) - 1] == '_';
        for (size_t k = 0; k < COUNT(FIRST); k++) listed |= strcmp(name, FIRST[k]) == 0;
        if (!listed && index-- == COUNT(FIRST)) return name;
    }
    return NULL;
}

static const char *const CSV_FACTS[] = {"longest_side", "beta",         "replicas",
                                        "steps",        "core_seconds", "self_check"};

/* The warnings share one field, separated by bars, since they may contain commas and semicolons. */
static void write_csv_warnings(page *p, FILE *csv, const smc_results *results) {
    char *all = cli_printed("%s", "");
    for (size_t i = 0; smc_results_warning(results, i); i++)
        cli_append(&all, i ? " | " : "", smc_results_warning(results, i));
    if (!all) page_out_of_memory(p);
    (void)fputc(',', csv);
    csv_text(csv, all ? all : "");
    free(all);
}

static void write_csv_row(page *p, FILE *csv, const entry *e) {
    const char *const words[] = {e->system_key, e->update, e->section, e->file,
                                 smc_results_warning(e->results, 0)};
    for (size_t i = 0; i < COUNT(words); i++) {
        if (i) (void)fputc(',', csv);
        csv_text(csv, words[i] ? words[i] : "");
    }
    for (size_t i = 0; i < COUNT(CSV_FACTS); i++)
        CSV_NUMBERS(csv, smc_results_fact(e->results, CSV_FACTS[i]));
    CSV_NUMBERS(csv, sweeps_per_step(e));
    for (size_t i = 0; csv_observable(i); i++) {
        const smc_estimate found = estimate_in(e, csv_observable(i));
        CSV_NUMBERS(csv, found.mean, found.error, found.tau_int, found.tau_int_error);
    }
    write_csv_warnings(p, csv, e->results);
    (void)fprintf(csv, ",%s\n", estimator_of(e));
}

void write_points_csv(page *p, const study *s) {
    smc_file *file = page_open_file(p, "points", "csv");
    if (!file) return;
    FILE *csv = smc_file_stream(file);
    (void)fputs("system,update,section,file,first_warning", csv);
    for (size_t i = 0; i < COUNT(CSV_FACTS); i++) (void)fprintf(csv, ",%s", CSV_FACTS[i]);
    (void)fputs(",sweeps_a_step", csv);
    const char *name = NULL;
    for (size_t i = 0; (name = csv_observable(i)); i++)
        (void)fprintf(csv, ",%s,%s_error,tau_%s,tau_%s_error", name, name, name, name);
    (void)fputs(",warnings,estimator\n", csv);
    for (size_t i = 0; i < s->count; i++) write_csv_row(p, csv, &s->entry[i]);
    page_close_file(p, file);
}

typedef struct {
    page *page;
    entries group;
    bool in_sweeps;
    FILE *csv;
    smc_scaling_point *points;
} exponent_table;

/* A tau with a warning is probably too small, and stays out of the fits. */
static size_t gather(const exponent_table *t, const char *name) {
    size_t count = 0;
    for (const entry *e = t->group.begin; e < t->group.end; e++) {
        const double unit = t->in_sweeps ? sweeps_per_step(e) : 1;
        const smc_estimate xi = estimate_in(e, "xi");
        const smc_estimate timed = estimate_in(e, name);
        if (!has_warning(e->results, name))
            t->points[count++] = (smc_scaling_point){
                e->size, xi.mean, xi.error, unit * timed.tau_int, unit * timed.tau_int_error};
    }
    return count;
}

static void write_exponent_csv(const exponent_table *t, const char *name, double first,
                               double second, const smc_exponent *z) {
    csv_text(t->csv, t->group.begin->system_key);
    (void)fputc(',', t->csv);
    csv_text(t->csv, t->group.begin->series);
    (void)fprintf(t->csv, ",%s,%s", t->in_sweeps ? "sweeps" : "steps", name);
    CSV_NUMBERS(t->csv, first, second, z->z, z->error, (double)z->points, z->chi_squared,
                z->degrees_of_freedom, z->p_value);
    (void)fputc('\n', t->csv);
}

/* A row for a pair of sizes or, with NaN for them, for the global fit. Returns z of chi. */
static double write_exponent_row(const exponent_table *t, double first, double second) {
    page *p = t->page;
    const bool global = isnan(first);
    double z_chi = NAN;
    if (global)
        page_markup(p, "<tr><th colspan=\"2\">All sizes");
    else
        page_markup(p, "<tr><td>%.0f<td>%.0f", first, second);
    for (size_t i = 0; i < COUNT(TIMED); i++) {
        const size_t count = gather(t, TIMED[i].name);
        smc_exponent z;
        smc_error reason;
        if (global ? smc_exponent_of_all(t->points, count, &z, &reason)
                   : smc_exponent_of_pair(t->points, count, first, second, &z, &reason)) {
            page_markup(p, "<td class=\"notes\">%s</td>", reason.message);
            continue;
        }
        char text[64];
        smc_format_estimate(z.z, z.error, text, sizeof text);
        page_markup(p, "<td%s>%s", z.p_value < 0.01 ? " class=\"warning\"" : "", text);
        if (global)
            page_markup(p, "<br>&chi;&sup2;/dof = %.1f/%.0f<br>p = %.2f", z.chi_squared,
                        z.degrees_of_freedom, z.p_value);
        if (global && i == 0)
            printf("%s, %s: z of chi = %s, with tau in %s\n", t->group.begin->system,
                   t->group.begin->series, text, t->in_sweeps ? "sweeps" : "steps");
        if (i == 0) z_chi = z.z;
        write_exponent_csv(t, TIMED[i].name, first, second, &z);
    }
    page_markup(p, "</tr>\n");
    return z_chi;
}

double write_exponents(page *p, entries group, bool in_sweeps, FILE *csv) {
    const exponent_table t = {p, group, in_sweeps, csv,
                              calloc((size_t)(group.end - group.begin), sizeof *t.points)};
    if (!t.points) {
        page_out_of_memory(p);
        return NAN;
    }
    page_markup(p,
                "<div class=\"scroll\"><table><caption>Exponents, with &tau; in "
                "%s</caption><tr><th>L<sub>1</sub><th>L<sub>2</sub>",
                in_sweeps ? "sweeps" : "steps");
    for (size_t i = 0; i < COUNT(TIMED); i++) page_markup(p, "<th>z(%s)", TIMED[i].markup);
    page_markup(p, "</tr>\n");
    for (const entry *a = group.begin; a < group.end; a++)
        for (const entry *b = a + 1; b < group.end && (a == group.begin || a[-1].size != a->size);
             b++)
            if (b[-1].size != b->size) write_exponent_row(&t, a->size, b->size);
    const double z = write_exponent_row(&t, NAN, NAN);
    page_markup(p, "</table>\n");
    write_growth(p, t.points, gather(&t, "chi"));
    page_markup(p, "</div>\n");
    free(t.points);
    return z;
}
