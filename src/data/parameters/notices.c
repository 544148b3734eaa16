/* Notices about choices that are valid, but are often not what the user meant. */
#include "data/parameters/values.h"
#include "model/order.h"
#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { NOTICE_TEXT = 512 };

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

static void about_order(const smc_params *params, const smc_settings *settings, char *text) {
    if (smc_params_get(params, "wavevector") || !smc_model_has_negative_coupling(&settings->model))
        return;
    smc_settings ordered = *settings;
    smc_fraction *k = ordered.model.wavevector;
    smc_favoured_wavevector(&settings->model, k);
    bool staggered = true;
    for (int mu = 0; mu < ordered.model.dim; mu++) {
        k[mu] = smc_lowest_terms(k[mu].numerator, k[mu].denominator);
        staggered &= k[mu].denominator <= 2;
    }
    char wavevector[SMC_VALUE_TEXT] = "";
    smc_write_wavevector(&ordered, wavevector);
    if (*wavevector)
        smc_append(text, NOTICE_TEXT,
                   "these couplings favour %s order, which chi, xi and the Binder ratio do not "
                   "see: they are taken at momentum 0; "
                   "give --wavevector %s, the best that fits this box",
                   staggered ? "staggered" : "modulated", wavevector);
}

const char *smc_params_notice(const smc_params *params, size_t index) {
    static notice_writer *const CHECKS[] = {about_action, about_order};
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
