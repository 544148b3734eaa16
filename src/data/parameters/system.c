/* The name of a model with the shape of its lattice. */
#include "data/parameters/table.h"
#include "support/base/text.h"

#include <sigmamc/study.h>
#include <string.h>

enum { ROOM = 4 * SMC_VALUE_TEXT };

static void append_spins(char *text, const smc_model *model) {
    static const char *const USUAL[] = {"Ising", "XY", "Heisenberg O(3)"};
    if (!smc_model_has_axes(model))
        smc_append(text, ROOM, "%d-state Potts", model->channels);
    else if (model->components <= (int)SMC_COUNT(USUAL))
        smc_append(text, ROOM, "%s", USUAL[model->components - 1]);
    else
        smc_append(text, ROOM, "O(%d)", model->components);
}

static void append_lattice(char *text, const smc_params *described, const smc_model *model) {
    static const char *const SPECIAL[] = {"lattice", "boundary", "field", "wavevector"};
    const char *action = smc_params_get(described, "action");
    const char *kind = model->listed ? "links" : "couplings";
    smc_append(text, ROOM, ", %s %s, %d dimension%s", action ? action : kind,
               action ? "action" : smc_params_get(described, kind), model->dim,
               model->dim > 1 ? "s" : "");
    for (size_t i = 0; i < SMC_COUNT(SPECIAL); i++)
        if (smc_params_get(described, SPECIAL[i]))
            smc_append(text, ROOM, ", %s %s", SPECIAL[i], smc_params_get(described, SPECIAL[i]));
    for (int mu = 0; mu < model->dim && !smc_model_has_equal_sides(model); mu++)
        smc_append(text, ROOM, "%s%.4g", mu ? " : " : ", sides ",
                   (double)model->side[mu] / smc_model_longest_side(model));
}

char *smc_settings_system(const smc_settings *settings) {
    smc_params *described = smc_settings_describe(settings);
    if (!described) return NULL;
    char text[ROOM] = "";
    append_spins(text, &settings->model);
    append_lattice(text, described, &settings->model);
    smc_params_free(described);
    return strdup(text);
}

char *smc_params_system(const smc_params *params) {
    smc_settings settings;
    return smc_settings_resolve(params, &settings, NULL) == SMC_OK ? smc_settings_system(&settings)
                                                                   : NULL;
}
