/* What `--update auto` means. docs/performance.md has the measurements behind it. */
#include "update/recipe.h"

static const char *fastest_recipe(const smc_model *model) {
    const bool unfrustrated = !smc_model_has_negative_coupling(model);
    const bool cells = smc_cell_rule_applies(model) && !unfrustrated;
    if (!smc_model_is_continuous(model))
        return unfrustrated ? "sw" : cells ? "cell-sw+heatbath" : "sw+heatbath";
    return cells ? "cell-frame" : "frame+ohb+2*overrelax";
}

smc_recipe smc_recipe_automatic(const smc_model *model) {
    smc_recipe recipe;
    (void)smc_recipe_parse(fastest_recipe(model), &recipe, NULL);
    return recipe;
}
