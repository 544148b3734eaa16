/* Notices about choices that are valid, but are often not what the user meant. */
#include "data/parameters/values.h"
#include "model/order.h"
#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { NOTICE_TEXT = 512 + SMC_VALUE_TEXT };

typedef void notice_writer(const smc_params *params, const smc_settings *settings, char *text);

static void about_action(const smc_params *params, const smc_settings *settings, char *text) {
    const char *name = smc_params_get(params, "model");
    const bool named = name && !strpbrk(name, "0123456789");
    if (!named || !smc_model_is_axial(&settings->model) || smc_params_get(params, "action") ||
        smc_params_get(params, "couplings"))
        return;
    smc_append(
        text, NOTICE_TEXT,
        "this is the Symanzik improved action, which is the default; for the textbook model with "
        "nearest neighbours only, give --action standard (--action symanzik ends this notice)");
}

static void recommend(smc_wavevectors set, int dim, char *text) {
    char value[SMC_VALUE_TEXT] = "";
    smc_format_wavevectors(set, dim, value);
    smc_append(text, NOTICE_TEXT, set.count > 1 ? "give --wavevector '%s'" : "give --wavevector %s",
               value);
}

static void about_order(const smc_params *params, const smc_settings *settings, char *text) {
    const smc_model *model = &settings->model;
    if (smc_params_get(params, "wavevector") || !smc_order_needs_wavevector(model)) return;
    const smc_wavevectors favoured = smc_favoured_wavevectors(model);
    bool staggered = true;
    for (int mu = 0; mu < model->dim; mu++) staggered &= favoured.k[0][mu].denominator <= 2;
    smc_append(text, NOTICE_TEXT,
               "these couplings favour %s order, which chi, xi and the Binder ratio do not "
               "see: they are taken at momentum 0; ",
               staggered ? "staggered" : "modulated");
    recommend(favoured, model->dim, text);
    smc_append(text, NOTICE_TEXT, ", the best that fit%s this box", favoured.count > 1 ? "" : "s");
}

/* Without frustration there is only one order, and another wavevector is meant as it is. */
static void about_equivalent_orders(const smc_params *params, const smc_settings *settings,
                                    char *text) {
    (void)params;
    const smc_model *model = &settings->model;
    if (!smc_model_has_wavevector(model) || !smc_is_frustrated(model)) return;
    const smc_wavevectors all = smc_equivalent_wavevectors(model, &model->wavevectors, SMC_IN_BULK);
    if (all.count <= model->wavevectors.count) return;
    smc_append(text, NOTICE_TEXT,
               "by symmetry the spins can just as well order at other wavevectors, which chi, xi "
               "and the Binder ratio do not see; for the whole order parameter ");
    recommend(all, model->dim, text);
}

static void about_unit(const smc_params *params, const smc_settings *settings, char *text) {
    bool beyond_one = false;
    for (int i = 0; i < settings->typed_wavevectors; i++)
        for (int mu = 0; mu < SMC_MAX_DIM; mu++)
            beyond_one |= fabs(settings->typed_wavevector[i][mu].value) >= 1;
    if (!beyond_one) return;
    char value[SMC_VALUE_TEXT] = "";
    smc_format_wavevectors(smc_model_wavevectors(&settings->model), settings->model.dim, value);
    smc_append(text, NOTICE_TEXT,
               "the unit of --wavevector is 2 pi, so %.60s is the same as %s; for a momentum of pi "
               "give 1/2, and for the lowest one 1/L",
               smc_params_get(params, "wavevector"), value);
}

static void about_axes(const smc_params *params, const smc_settings *settings, char *text) {
    (void)params;
    const bool with_correlation = smc_settings_measure(settings, &smc_correlation);
    if (!smc_unequal_axes(&settings->model, with_correlation)) return;
    const bool each = settings->automatic_extras || settings->extras & SMC_EXTRA_AXES;
    smc_append(text, NOTICE_TEXT, "the axes are not equivalent, and xi%s averaged over them; %s",
               with_correlation ? ", G(t) and the masses are" : " is",
               each ? "names such as xi_x and xi_y give each axis alone"
                    : "the key extra-columns = axes gives each axis alone");
}

static void about_starts(const smc_params *params, const smc_settings *settings, char *text) {
    (void)params;
    if (settings->automatic_therm || settings->chains > 1 || !smc_is_frustrated(&settings->model))
        return;
    smc_append(text, NOTICE_TEXT,
               "this model is frustrated, so the run may stay in a metastable state; only "
               "--therm auto and --chains compare several starts, and would warn of that");
}

const char *smc_params_notice(const smc_params *params, size_t index) {
    static notice_writer *const CHECKS[] = {
        about_action, about_order, about_unit, about_equivalent_orders, about_axes, about_starts};
    smc_settings settings;
    if (smc_settings_resolve(params, &settings, NULL) != SMC_OK) return NULL;
    for (size_t i = 0; i < SMC_COUNT(CHECKS); i++) {
        char text[NOTICE_TEXT] = "";
        CHECKS[i](params, &settings, text);
        if (!*text || index-- > 0) continue;
        free(params->notice);
        return ((smc_params *)params)->notice = strdup(text); /* the handle owns the text */
    }
    return NULL;
}
