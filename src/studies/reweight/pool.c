/* Adding runs to a pool. */
#include "studies/reweight/pool.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 16, LONGEST_BATCH = SMC_BLOCKS / 8 };

double smc_level_spacing(const smc_model *model) {
    if (smc_model_is_continuous(model)) return 0;
    smc_link link[SMC_MAX_LINKS];
    double sum = fabs(model->field);
    for (int l = smc_model_links(model, link); l-- > 0;) sum += 2 * fabs(link[l].coupling);
    return model->kind->breaking * sum;
}

static smc_circumstances circumstances_of(const smc_dataset *data, const smc_pooled *pooled) {
    return (smc_circumstances){&data->record->settings.model, pooled->observable.distance,
                               pooled->first};
}

/* Its terms are those that it fills in. */
static smc_pooled pooled_from(const smc_dataset *data, const smc_observable *observable,
                              size_t first_term) {
    smc_pooled pooled = {*observable, .first_term = first_term};
    const smc_circumstances at = circumstances_of(data, &pooled);
    double term[SMC_MAX_OBSERVABLE_TERMS];
    for (size_t k = 0; k < SMC_MAX_OBSERVABLE_TERMS; k++) term[k] = NAN;
    smc_observable_inputs(observable, smc_dataset_row(data, 0, 0), pooled.first);
    smc_observable_terms(observable, &at, smc_dataset_row(data, 0, 0), term);
    while (pooled.terms < SMC_MAX_OBSERVABLE_TERMS && !isnan(term[pooled.terms])) pooled.terms++;
    return pooled;
}

static bool begin(smc_pool *pool, const smc_dataset *data, const smc_observable *list,
                  size_t count) {
    const smc_settings *settings = &data->record->settings;
    pool->model = settings->model;
    pool->system = smc_settings_system(settings);
    pool->params = smc_settings_describe(settings);
    pool->pooled = calloc(count, sizeof *pool->pooled);
    if (!pool->system || !pool->params || !pool->pooled) return false;
    pool->info = (smc_pool_info){pool->system, smc_params_get(pool->params, "size"),
                                 smc_model_longest_side(&pool->model),
                                 .first_beta = pool->model.beta, .last_beta = pool->model.beta};
    pool->density.terms = 1;
    for (size_t i = 0; i < count; i++) {
        if (list[i].definition->holds_beta) continue;
        pool->pooled[pool->observables] = pooled_from(data, &list[i], pool->density.terms);
        pool->density.terms += pool->pooled[pool->observables++].terms;
    }
    return true;
}

/* Finds the pool's observables among a run's. Gives false if either has one that the other lacks.
 */
static bool bind(smc_pool *pool, const smc_observable *list, size_t count) {
    size_t unmatched = 0;
    for (size_t i = 0; i < count; i++) unmatched += !list[i].definition->holds_beta;
    bool all_found = true;
    for (smc_pooled *pooled = pool->pooled; pooled < pool->pooled + pool->observables; pooled++) {
        size_t i = 0;
        while (i < count && strcmp(list[i].name, pooled->observable.name) != 0) i++;
        if (i < count) pooled->observable = list[i], unmatched--;
        pooled->is_lost |= i == count;
        all_found &= i < count;
    }
    return all_found && unmatched == 0;
}

typedef struct {
    const smc_pool *pool;
    const smc_dataset *data;
} source;

static void read_terms(const void *context, size_t row, double *term) {
    const source *from = context;
    const double *values = smc_dataset_row(from->data, 0, row);
    for (size_t i = 0; i < from->pool->observables; i++) {
        const smc_pooled *pooled = &from->pool->pooled[i];
        const smc_circumstances at = circumstances_of(from->data, pooled);
        if (!pooled->is_lost)
            smc_observable_terms(&pooled->observable, &at, values, term + pooled->first_term);
    }
}

/* A run counts by its independent measurements, and its window sets the length of a batch. */
static bool add_measurements(smc_pool *pool, const smc_dataset *data, const smc_estimate *energy,
                             const smc_estimate *chi) {
    const size_t rows = smc_dataset_count(data);
    const double steps = (double)rows * smc_dataset_stride(data);
    const double window = fmax(fmax(energy->window, chi->window), smc_dataset_stride(data));
    pool->batch =
        SMC_MAX(pool->batch, (int)fmin(ceil(2 * window / steps * SMC_BLOCKS), LONGEST_BATCH));
    double *values = smc_observable_series(data, &smc_pool_find(pool, "energy")->observable);
    for (size_t row = 0; values && row < rows; row++) values[row] *= smc_model_volume(&pool->model);
    const double tau = fmax(fmax(energy->tau_int, chi->tau_int) / smc_dataset_stride(data), 0.5);
    pool->independent += (double)rows / (2 * tau);
    const smc_density_run run = {data->record->settings.model.beta,
                                 values,
                                 rows,
                                 1 / (2 * tau),
                                 smc_level_spacing(&pool->model),
                                 read_terms,
                                 &(source){pool, data}};
    const bool done = values && smc_density_add(&pool->density, &run);
    free(values);
    return done;
}

static bool enter(smc_pool *pool, const smc_pool_run *run, const char *path, size_t rows) {
    smc_pool_run *runs = reallocarray(pool->run, pool->info.runs + 1, sizeof *runs);
    if (!runs) return false;
    pool->run = runs;
    runs[pool->info.runs] = *run;
    runs[pool->info.runs].path = strdup(path);
    pool->info.measurements += rows;
    pool->info.first_beta = fmin(pool->info.first_beta, run->beta);
    pool->info.last_beta = fmax(pool->info.last_beta, run->beta);
    return runs[pool->info.runs++].path != NULL;
}

static bool take_run(smc_pool *pool, const smc_dataset *data, const smc_results *results,
                     smc_pool_run *run, const char *path) {
    size_t count = 0;
    smc_observable *list = smc_observables_list(data, &count);
    smc_estimate chi;
    (void)smc_results_get(results, "chi", &chi, NULL);
    (void)smc_results_get(results, "energy", &run->energy, NULL);
    const bool ready = list && (pool->info.runs > 0 || begin(pool, data, list, count));
    if (ready) pool->measures_differ |= !bind(pool, list, count);
    free(list);
    return ready && add_measurements(pool, data, &run->energy, &chi) &&
           enter(pool, run, path, smc_dataset_count(data)) &&
           smc_pool_note_doubts(pool, results, path);
}

smc_status smc_pool_add(smc_pool *pool, const smc_dataset *data, const char *path,
                        smc_error *error) {
    const smc_record *record = data->record;
    smc_pool_run run = {NULL, record->settings.model.beta, record->settings.seed,
                        record->cursor.steps, .update_count = record->cursor.update_count};
    smc_recipe_format(&record->settings.recipe, run.update);
    if (smc_dataset_count(data) < FEWEST_ROWS)
        return SMC_REFUSE(error, "%s has %zu measurements, too few to reweight", path,
                          smc_dataset_count(data));
    for (size_t r = 0; r < pool->info.runs; r++) {
        const smc_pool_run *old = &pool->run[r];
        if (old->beta == run.beta && old->seed == run.seed && strcmp(old->update, run.update) == 0)
            return SMC_REFUSE(error,
                              "%s has the same beta, update and seed as %s, so it is a duplicate",
                              path, old->path);
    }
    smc_results *results = NULL;
    SMC_TRY(smc_results_compute(data, &results, error));
    const bool taken = take_run(pool, data, results, &run, path);
    smc_results_free(results);
    return taken ? SMC_OK : SMC_NO_MEMORY(error);
}

smc_status smc_pool_finish(smc_pool *pool, smc_error *error) {
    size_t kept = 0;
    for (size_t i = 0; i < pool->observables; i++)
        if (!pool->pooled[i].is_lost) pool->pooled[kept++] = pool->pooled[i];
    pool->observables = kept;
    const smc_solution solution = smc_density_solve(&pool->density);
    pool->is_solved = solution == SMC_SOLVED;
    return solution != SMC_SOLVER_LACKS_MEMORY && smc_pool_add_warnings(pool)
               ? SMC_OK
               : SMC_NO_MEMORY(error);
}

void smc_pool_release(smc_pool *pool) {
    for (size_t r = 0; r < pool->info.runs; r++) free(pool->run[r].path);
    for (size_t kind = 0; kind < SMC_WARNING_KINDS; kind++) free(pool->doubt[kind].text);
    free(pool->run);
    free(pool->pooled);
    free(pool->system);
    smc_params_free(pool->params);
    smc_density_release(&pool->density);
    smc_notes_release(&pool->warnings);
}
