/* What `--update auto` means. docs/performance.md has the measurements behind it. */
#include "engine/update/recipe.h"
#include "model/bethe.h"

#include <math.h>

/* Up to this |c2|/c1 frustration does not hold clusters back; the Symanzik action has 1/16. */
static const double MILD_FRUSTRATION = 0.1;

/* Beyond this stiffness for each component the field is so smooth that reflections hardly change
 * it. */
static const double SMOOTH_FIELD = 3.5;

static bool has_cells(const smc_model *model) {
    return !smc_cell_rule_lacks(model) && model->coupling[1] < 0;
}

static bool is_frustrated(const smc_model *model) {
    const double *c = model->coupling;
    return smc_model_has_negative_coupling(model) &&
           !(smc_model_has_axes(model) && smc_model_is_axial(model) && c[0] > 0 &&
             -c[1] <= MILD_FRUSTRATION * c[0]);
}

bool smc_may_be_metastable(const smc_model *model) {
    return (model->dim > 1 && model->kind->may_be_first_order && model->channels > 2) ||
           is_frustrated(model);
}

/* Half the field that aligned neighbours and h give a site: beta c1 dim, on a plain lattice. */
static double stiffness(const smc_model *model) {
    smc_link link[SMC_MAX_LINKS];
    double sum = fabs(model->field) / 2;
    for (int l = smc_model_links(model, link); l-- > 0;) sum += fmax(link[l].coupling, 0);
    return model->beta * sum;
}

static const char *fastest_recipe(const smc_model *model, bool tiny_clusters) {
    const bool cells = has_cells(model);
    const bool frustrated = is_frustrated(model);
    if (!smc_model_is_continuous(model)) {
        if (frustrated) return cells ? "balanced-cell-sw+heatbath" : "balanced-sw+heatbath";
        return cells ? "balanced-cell-sw" : "balanced-sw";
    }
    if (frustrated)
        return cells ? "balanced-cell-frame+ohb+3*overrelax" : "balanced-frame+ohb+3*overrelax";
    if (stiffness(model) > SMOOTH_FIELD * model->components)
        return cells ? "balanced-cell-frame+ohb" : "balanced-frame+ohb";
    return cells && !tiny_clusters ? "balanced-cell-frame" : "balanced-frame";
}

/* Whether even the paper's clusters, which outgrow xi, are tiny on the lattice, and one frame of
 * either rule makes chi independent. The bound is measured; it needs a prediction of xi. */
static bool has_tiny_clusters(const smc_model *model) {
    const double xi = smc_predicted_xi(model);
    return SMC_MIN(model->side[0], model->side[1]) > 7 * pow(xi, 4.0 / 3);
}

static smc_recipe parsed(const char *text) {
    smc_recipe recipe;
    (void)smc_recipe_parse(text, &recipe, NULL);
    return recipe;
}

smc_recipe smc_recipe_thermalising(const smc_model *model) {
    return parsed(fastest_recipe(model, false));
}

smc_recipe smc_recipe_automatic(const smc_model *model) {
    return parsed(fastest_recipe(model, has_tiny_clusters(model)));
}
