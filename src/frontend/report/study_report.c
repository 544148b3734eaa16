/* The page for a directory of runs. */
#include "frontend/report/study.h"

#include <math.h>

static void write_update(page *p, entries group, FILE *exponents) {
    page_markup(p, "<h3>Update %s</h3>\n", group.begin->series);
    if (has_several_updates(group))
        page_markup(p,
                    "<p>The update differs between these points, and so does the work in a step. "
                    "To measure the dynamic exponent of one update, name it in the plan.</p>\n");
    if (has_cluster_estimators(group))
        page_markup(p,
                    "<p>Where the table says cluster, &xi;, &chi;, &chi;&prime; and their "
                    "autocorrelation times are those of the cluster estimators. A plan that names "
                    "the update gets the plain ones at every point.</p>\n");
    write_points_table(p, group);
    double z = NAN;
    if (group.begin->size != group.end[-1].size) {
        page_markup(p, "<p>Exponents of &tau; = &xi;<sup>z</sup> &phi;(&xi;/L): for two sizes, "
                       "from the ratio of &tau; at equal &xi;/L; for all sizes, from a fit in "
                       "which ln &phi; is a polynomial. The error of a fit is multiplied by "
                       "&radic;(&chi;&sup2;/dof) if that is above 1. &#9888; marks p &lt; 0.01, "
                       "which means that the points do not follow one curve. Autocorrelation times "
                       "with a warning are left out.</p><div class=\"figures\">\n");
        z = write_exponents(p, group, false, exponents);
        if (isfinite(smc_results_fact(group.begin->results, "single_clusters")))
            write_exponents(p, group, true, exponents);
        page_markup(p, "</div>\n");
    }
    page_markup(p, "<div class=\"figures\">\n");
    draw_collapse(p, group, z);
    draw_cluster_ratio(p, group);
    page_markup(p, "</div>\n");
}

static void write_system(page *p, const system_view *system, FILE *exponents) {
    page_markup(p, "<h2>%s</h2>\n", system->all.begin->system);
    if (system->transition) write_transition(p, system);
    page_markup(p, "<h3>Observables</h3>\n<div class=\"figures\">\n");
    draw_observables(p, system);
    draw_comparison(p, system->all);
    page_markup(p, "</div>\n");
    for (entries group = {NULL, system->all.begin}; group.end < system->all.end;) {
        group = next_group(group.end, system->all.end, true);
        write_update(p, group, exponents);
    }
}

static void write_verdicts(page *p, const study *s) {
    const bool several = smc_critical_at(s->critical, 1) != NULL;
    const smc_transition *t = NULL;
    for (size_t i = 0; (t = smc_critical_at(s->critical, i)); i++) {
        if (isfinite(t->beta_c.mean)) printf("%s. %s\n", t->system, t->summary);
        if (!several) continue;
        page_markup(p, "<p><b>%s.</b> ", t->system);
        write_verdict(p, t);
        page_markup(p, "</p>\n");
    }
}

static void write_summary(page *p, const study *s) {
    size_t warned = 0;
    size_t planned = 0;
    double runs = 0;
    double planned_runs = 0;
    for (size_t i = 0; i < s->count; i++) {
        warned += has_warning(s->entry[i].results, NULL);
        const double replicas = smc_results_fact(s->entry[i].results, "replicas");
        runs += replicas;
        if (s->entry[i].in_plan) planned_runs += replicas;
    }
    const smc_plan *plan = smc_study_plan(s->files);
    while (plan && smc_plan_point(plan, planned)) planned++;
    page_markup(
        p, "<p>Points: %zu, from %.0f runs. Points with warnings, shown under their rows: %zu.",
        s->count, runs, warned);
    if (planned_runs < (double)planned)
        page_markup(p, " <span class=\"warning\">The plan has %zu runs.</span>", planned);
    page_markup(p, "</p>\n");
}

void report_study(page *p, const char *directory) {
    study s;
    study_load(p, directory, &s);
    smc_file *exponents = page_open_file(p, "exponents", "csv");
    if (exponents) {
        (void)fputs("system,update,tau_unit,observable,L1,L2,z,z_error,points,chi_squared,degrees_"
                    "of_freedom,p_value\n",
                    smc_file_stream(exponents));
        write_summary(p, &s);
        write_points_csv(p, &s);
        write_transitions_csv(p, &s);
        write_step_scaling(p, s.files);
        write_verdicts(p, &s);
        for (system_view system = {.all.end = s.entry}; system.all.end < s.entry + s.count;) {
            system = view_system(&s, system.all.end);
            write_system(p, &system, smc_file_stream(exponents));
        }
    }
    page_close_file(p, exponents);
    study_release(&s);
}
