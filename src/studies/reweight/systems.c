/* Which lattices belong to one system: those of one model and one shape, or films and strips of one
 * thickness whose other sides keep their ratios. */
#include "studies/reweight/multihistogram.h"

#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

/* Whether the sides along the `growing` axes are in proportion, and the others equal and short. */
static bool are_related(const smc_multihistogram *a, const smc_multihistogram *b,
                        unsigned growing) {
    bool related = !a->growing && !b->growing;
    for (int mu = 0; related && mu < a->model.dim; mu++) {
        const double x = a->model.side[mu];
        const double y = b->model.side[mu];
        related = growing >> mu & 1 ? x * b->info.side == y * a->info.side
                                    : x == y && x < fmin(a->info.side, b->info.side);
    }
    return related;
}

/* The lattices of one model. Those whose `growing` is 0 have no system yet. */
typedef struct {
    smc_multihistogram *begin, *end;
} lattices;

static size_t count_related(lattices all, const smc_multihistogram *to, unsigned growing) {
    size_t count = 0;
    for (const smc_multihistogram *other = all.begin; other < all.end; other++)
        count += are_related(to, other, growing);
    return count;
}

/* The growing axes that put most lattices into systems of `fewest` sizes or more; 0 if none do. */
static unsigned best_axes(lattices all, size_t fewest) {
    unsigned best = 0;
    size_t most = 0;
    for (unsigned growing = (1U << all.begin->model.dim) - 1; growing > 0; growing--) {
        size_t count = 0;
        for (const smc_multihistogram *lattice = all.begin; lattice < all.end; lattice++)
            count += count_related(all, lattice, growing) >= fewest;
        if (count > most) most = count, best = growing;
    }
    return best;
}

static void assign_axes(lattices all, size_t fewest, unsigned growing) {
    for (smc_multihistogram *first = all.begin; first < all.end; first++) {
        if (count_related(all, first, growing) < fewest) continue;
        for (smc_multihistogram *other = all.end; other-- > first;)
            if (are_related(first, other, growing)) other->growing = growing;
    }
}

static bool name_system(smc_multihistogram *lattice) {
    char sides[128] = "";
    for (int mu = 0; mu < lattice->model.dim; mu++) {
        const double side = lattice->model.side[mu];
        smc_append(sides, sizeof sides, "%s", mu ? " x " : "");
        if (!(lattice->growing >> mu & 1))
            smc_append(sides, sizeof sides, "%.0f", side);
        else if (side < lattice->info.side)
            smc_append(sides, sizeof sides, "%.4g L", side / lattice->info.side);
        else
            smc_append(sides, sizeof sides, "L");
    }
    if (lattice->growing + 1 == 1U << lattice->model.dim) return true;
    free(lattice->system);
    lattice->info.system = lattice->system =
        smc_printed("%s, sides %s", lattice->model_name, sides);
    return lattice->system != NULL;
}

static int by_model(const void *first, const void *second) {
    return strcmp(((const smc_multihistogram *)first)->model_name,
                  ((const smc_multihistogram *)second)->model_name);
}

static int by_system_and_side(const void *first, const void *second) {
    const smc_pool_info *a = &((const smc_multihistogram *)first)->info;
    const smc_pool_info *b = &((const smc_multihistogram *)second)->info;
    const int order = strcmp(a->system, b->system);
    return order ? order : (a->side > b->side) - (a->side < b->side);
}

bool smc_sort_into_systems(smc_run_set *set) {
    smc_multihistogram *end = set->histogram + set->count;
    qsort(set->histogram, set->count, sizeof *set->histogram, by_model);
    for (lattices all = {set->histogram, set->histogram}; all.begin < end; all.begin = all.end) {
        while (all.end < end && by_model(all.begin, all.end) == 0) all.end++;
        for (size_t fewest = SMC_FEWEST_SIZES; fewest > 0; fewest--)
            for (unsigned growing = 0; (growing = best_axes(all, fewest));)
                assign_axes(all, fewest, growing);
    }
    for (smc_multihistogram *lattice = set->histogram; lattice < end; lattice++)
        if (!name_system(lattice)) return false;
    qsort(set->histogram, set->count, sizeof *set->histogram, by_system_and_side);
    return true;
}

char *smc_model_name(const smc_settings *settings) {
    smc_settings cube = *settings;
    for (int mu = 0; mu < cube.model.dim; mu++) cube.model.side[mu] = cube.model.side[0];
    return smc_settings_system(&cube);
}

bool smc_find_lattice(const smc_run_set *set, const smc_settings *settings, size_t *index) {
    const smc_model *model = &settings->model;
    char *name = smc_model_name(settings);
    if (!name) return false;
    for (*index = 0; *index < set->count; ++*index) {
        const smc_multihistogram *lattice = &set->histogram[*index];
        if (strcmp(lattice->model_name, name) == 0 &&
            memcmp(lattice->model.side, model->side, (size_t)model->dim * sizeof *model->side) == 0)
            break;
    }
    free(name);
    return true;
}

char *smc_survey_system(const smc_survey *survey, const smc_params *params) {
    smc_settings settings;
    size_t index = 0;
    if (smc_settings_resolve(params, &settings, NULL) != SMC_OK ||
        !smc_find_lattice(survey, &settings, &index))
        return NULL;
    return index < survey->count ? strdup(survey->histogram[index].system)
                                 : smc_settings_system(&settings);
}
