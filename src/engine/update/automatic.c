/* What `--update auto` means. docs/performance.md has the measurements behind it. */
#include "engine/update/recipe.h"
#include "model/bethe.h"
#include "model/symmetry.h"

#include <math.h>

/* Beyond this stiffness for each component the field is so smooth that reflections hardly change
 * it. */
static const double SMOOTH_FIELD = 3.5;

static bool has_cells(const smc_model *model) {
    return !smc_cell_rule_lacks(model) && model->coupling[1] < 0;
}

/* Whether clusters alone would be slow. A frustrating box only adds one wall or twist, which they
 * move well. With a negative coupling, a sweep of Potts spins only exchanges pairs of colours. */
static bool is_frustrated(const smc_model *model) {
    const smc_frustration frustration = smc_model_frustration(model);
    return frustration.by_links || (frustration.by_field && frustration.staggered) ||
           (frustration.mildly && !smc_model_has_axes(model));
}

/* Half the field that ordered neighbours and h give a site: beta c1 dim, on a plain lattice. */
static double stiffness(const smc_model *model) {
    smc_link link[SMC_MAX_LINKS];
    const bool staggered = smc_model_frustration(model).staggered;
    double sum = fabs(model->field) / 2;
    for (int l = smc_model_links(model, link); l-- > 0;)
        sum += staggered ? fabs(link[l].coupling) : fmax(link[l].coupling, 0);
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
