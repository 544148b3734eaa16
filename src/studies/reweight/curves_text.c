/* Curves as a table for people, as JSON and as CSV. */
#include "studies/reweight/curves.h"
#include "support/base/json.h"
#include "support/base/memory_text.h"
#include "support/base/text.h"

#include <string.h>

enum { CELL = 48, LINE_WIDTH = 100, BETA_WIDTH = 12 };

static smc_value value_at(const smc_pool_curves *curves, size_t point, size_t observable) {
    return curves->value[point * curves->pool->observables + observable];
}

/* Table */

static void format_cell(const smc_pool_curves *curves, size_t point, size_t observable,
                        char text[CELL]) {
    const smc_value value = value_at(curves, point, observable);
    smc_format_estimate(value.mean, value.error, text, CELL);
}

static int column_width(const smc_pool_curves *curves, size_t observable) {
    size_t width = strlen(smc_pool_observable(curves->pool, observable));
    for (size_t i = 0; i < curves->points; i++) {
        char text[CELL];
        format_cell(curves, i, observable, text);
        width = SMC_MAX(width, strlen(text));
    }
    return (int)width + 2;
}

/* As many columns from `first` on as fit in a line. Gives the next one. */
static size_t write_columns(FILE *out, const smc_pool_curves *curves, size_t first) {
    int width[LINE_WIDTH];
    size_t count = 0;
    for (int used = 2 * BETA_WIDTH; first + count < curves->pool->observables; count++) {
        used += width[count] = column_width(curves, first + count);
        if (used > LINE_WIDTH && count > 0) break;
    }
    (void)fprintf(out, "\n%-*s%-*s", BETA_WIDTH, "beta", BETA_WIDTH, "T");
    for (size_t k = 0; k < count; k++)
        (void)fprintf(out, "%*s", width[k], smc_pool_observable(curves->pool, first + k));
    for (size_t i = 0; i < curves->points; i++) {
        (void)fprintf(out, "\n%-*.9g%-*.6g", BETA_WIDTH, curves->beta[i], BETA_WIDTH,
                      1 / curves->beta[i]);
        for (size_t k = 0; k < count; k++) {
            char text[CELL];
            format_cell(curves, i, first + k, text);
            (void)fprintf(out, "%*s", width[k], text);
        }
    }
    (void)fputc('\n', out);
    return first + count;
}

static void write_table(FILE *out, const void *subject) {
    const smc_curves *all = subject;
    for (const smc_pool_curves *curves = all->of_pool; curves < all->of_pool + all->pools;
         curves++) {
        const smc_pool_info *info = &curves->pool->info;
        (void)fprintf(out, "%s%s; size %s\n%zu measurements in %zu run%s, at beta = %.9g",
                      curves > all->of_pool ? "\n" : "", info->system, info->size,
                      info->measurements, info->runs, info->runs > 1 ? "s" : "", info->first_beta);
        if (info->last_beta > info->first_beta) (void)fprintf(out, " to %.9g", info->last_beta);
        (void)fputc('\n', out);
        for (size_t k = 0; k < curves->pool->observables;) k = write_columns(out, curves, k);
    }
}

char *smc_curves_table(const smc_curves *curves) {
    return smc_text_of(write_table, curves);
}

/* JSON */

static json_t *point(const smc_pool_curves *curves, size_t i) {
    json_t *observables = json_object();
    for (size_t k = 0; k < curves->pool->observables; k++)
        observables = smc_json_with(observables, smc_pool_observable(curves->pool, k),
                                    smc_json_value(value_at(curves, i, k)));
    return json_pack("{sfsosbso}", "beta", curves->beta[i], "temperature",
                     smc_json_number(1 / curves->beta[i]), "covered", curves->is_covered[i],
                     "observables", observables);
}

static json_t *lattice(const smc_pool_curves *curves) {
    const smc_pool *pool = curves->pool;
    json_t *sides = json_array();
    json_t *simulated = json_array();
    json_t *points = json_array();
    for (int mu = 0; mu < pool->model.dim; mu++)
        sides = smc_json_append(sides, json_integer(pool->model.side[mu]));
    for (size_t k = 0; k < pool->density.states; k++)
        simulated = smc_json_append(simulated, json_real(pool->density.state[k].beta));
    for (size_t i = 0; i < curves->points; i++) points = smc_json_append(points, point(curves, i));
    return json_pack(
        "{sssssososososo}", "system", pool->system, "model", smc_params_get(pool->params, "model"),
        "size", sides, "runs", smc_json_count(pool->info.runs), "measurements",
        smc_json_count(pool->info.measurements), "simulated_beta", simulated, "points", points);
}

char *smc_curves_json(const smc_curves *curves) {
    json_t *lattices = json_array();
    for (size_t i = 0; i < curves->pools; i++)
        lattices = smc_json_append(lattices, lattice(&curves->of_pool[i]));
    return smc_json_finish(json_pack("{sssoso}", "version", smc_version(), "lattices", lattices,
                                     "warnings", smc_json_notes(&curves->warnings)));
}

/* CSV */

/* Calls `write` for each observable of any pool, once. */
typedef void cell_writer(FILE *out, const char *name, const smc_pool_curves *curves, size_t point);

static void write_cells(FILE *out, const smc_curves *all, cell_writer *write,
                        const smc_pool_curves *curves, size_t point) {
    for (size_t p = 0; p < all->pools; p++)
        for (size_t k = 0; k < all->of_pool[p].pool->observables; k++) {
            const char *name = smc_pool_observable(all->of_pool[p].pool, k);
            size_t earlier = 0;
            while (earlier < p && !smc_pool_find(all->of_pool[earlier].pool, name)) earlier++;
            if (earlier == p) write(out, name, curves, point);
        }
    (void)fputc('\n', out);
}

static void write_number(FILE *out, double value) {
    char text[SMC_REAL_TEXT] = "";
    if (isfinite(value)) smc_format_real(value, text);
    (void)fprintf(out, ",%s", text);
}

static void write_names(FILE *out, const char *name, const smc_pool_curves *curves, size_t point) {
    (void)curves;
    (void)point;
    (void)fprintf(out, ",%s,%s_error", name, name);
}

static void write_value(FILE *out, const char *name, const smc_pool_curves *curves, size_t point) {
    const smc_pooled *found = smc_pool_find(curves->pool, name);
    const smc_value value = found ? value_at(curves, point, (size_t)(found - curves->pool->pooled))
                                  : (smc_value){NAN, NAN};
    write_number(out, value.mean);
    write_number(out, value.error);
}

static void write_csv(FILE *out, const void *subject) {
    const smc_curves *all = subject;
    (void)fputs("system,size,L,beta,temperature", out);
    write_cells(out, all, write_names, NULL, 0);
    for (const smc_pool_curves *curves = all->of_pool; curves < all->of_pool + all->pools; curves++)
        for (size_t i = 0; i < curves->points; i++) {
            const smc_pool_info *info = &curves->pool->info;
            (void)fprintf(out, "\"%s\",%s,%.0f", info->system, info->size, info->side);
            write_number(out, curves->beta[i]);
            write_number(out, 1 / curves->beta[i]);
            write_cells(out, all, write_value, curves, i);
        }
}

char *smc_curves_csv(const smc_curves *curves) {
    return smc_text_of(write_csv, curves);
}
