/* What `--update auto` means. docs/performance.md has the measurements behind it. */
#include "engine/update/recipe.h"
#include "model/bethe.h"
#include "model/symmetry.h"
#include "support/base/text.h"

#include <math.h>

/* Beyond this stiffness for each component the field is so smooth that reflections hardly change
 * it. */
static const double SMOOTH_FIELD = 3.5;

static bool has_cells(const smc_model *model) {
    return !smc_cell_rule_lacks(model) && model->coupling[1] < 0;
}

/* Whether clusters alone would be slow. With a negative coupling, a sweep of Potts spins only
 * exchanges pairs of colours. */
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

/* The largest cluster is seldom the one to flip on a chain, or where it holds the ghost of a field.
 * With frustration it covers nearly all, and the small clusters matter more. */
static bool has_large_clusters(const smc_model *model) {
    return model->field == 0 && smc_spanned_dimension(model, SMC_ALL_AXES) > 1 &&
           !smc_is_frustrated(model) && !is_frustrated(model);
}

static const char *local_updates(const smc_model *model) {
    if (!smc_model_is_continuous(model))
        return is_frustrated(model) || smc_model_frustration(model).by_box ? "+heatbath" : "";
    if (is_frustrated(model)) return "+ohb+3*overrelax";
    return stiffness(model) > SMOOTH_FIELD * model->components ? "+ohb" : "";
}

static smc_recipe fastest_recipe(const smc_model *model, bool tiny_clusters) {
    const char *local = local_updates(model);
    char text[SMC_RECIPE_TEXT] = "";
    tiny_clusters &= !*local;
    smc_append(text, sizeof text, "%s-%s%s%s",
               has_large_clusters(model) && !tiny_clusters ? "largest" : "balanced",
               has_cells(model) && !tiny_clusters ? "cell-" : "",
               smc_model_is_continuous(model) ? "frame" : "sw", local);
    smc_recipe recipe;
    (void)smc_recipe_parse(text, &recipe, NULL);
    return recipe;
}

/* Whether even the paper's clusters, which outgrow xi, are tiny on the lattice, and one frame of
 * either rule makes chi independent. The bound is measured; it needs a prediction of xi. */
static bool has_tiny_clusters(const smc_model *model) {
    const double xi = smc_predicted_xi(model);
    return SMC_MIN(model->side[0], model->side[1]) > 7 * pow(xi, 4.0 / 3);
}

smc_recipe smc_recipe_thermalising(const smc_model *model) {
    return fastest_recipe(model, false);
}

smc_recipe smc_recipe_automatic(const smc_model *model) {
    return fastest_recipe(model, has_tiny_clusters(model));
}
