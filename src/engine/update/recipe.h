/* Recipes such as "cell-frame+3*overrelax": what one step does. */
#ifndef SMC_UPDATE_RECIPE_H
#define SMC_UPDATE_RECIPE_H

#include "engine/state/chain.h"

enum { SMC_MAX_TERMS = 16, SMC_MAX_REPEATS = 1000000, SMC_RECIPE_TEXT = 32 * SMC_MAX_TERMS };

typedef struct {
    int terms;
    struct {
        int update; /* a place in the table of recipe.c */
        uint32_t repeats;
    } term[SMC_MAX_TERMS];
} smc_recipe;

/* Takes lower-case text. */
smc_status smc_recipe_parse(const char *text, smc_recipe *recipe, smc_error *error);
void smc_recipe_format(const smc_recipe *recipe, char text[SMC_RECIPE_TEXT]);

/* Refuses a recipe that does not fit the model or cannot be ergodic. */
smc_status smc_recipe_check(const smc_recipe *recipe, const smc_model *model, smc_error *error);

/* The fastest known recipe for a model. It always has a whole-lattice update. */
smc_recipe smc_recipe_automatic(const smc_model *model);

/* The same, but with cells wherever they apply: the paper's bonds hardly move a cold start. */
smc_recipe smc_recipe_thermalising(const smc_model *model);

bool smc_recipe_has_clusters(const smc_recipe *recipe);
bool smc_recipe_has_sweeps(const smc_recipe *recipe); /* of clusters */
bool smc_recipe_is_single_clusters(const smc_recipe *recipe);

/* Elementary updates in a step: a frame is N of them. */
uint64_t smc_recipe_length(const smc_recipe *recipe, const smc_model *model);

/* Makes elementary update number `position` of a step. */
void smc_recipe_apply(const smc_recipe *recipe, uint64_t position, bool measured,
                      smc_worker *worker);

#endif
