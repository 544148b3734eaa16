/* Choices that are valid, but that few who type them mean. */
#include "base/text.h"
#include "params/settings.h"

#include <string.h>

static const char *about_action(const smc_params *params, const smc_model *model) {
    const char *name = smc_params_get(params, "model");
    const bool named = name && !strpbrk(name, "0123456789");
    (void)model;
    if (!named || smc_params_get(params, "action") || smc_params_get(params, "couplings"))
        return NULL;
    return "this is the Symanzik improved action, which is the default; for the textbook model "
           "with "
           "nearest neighbours only, give --action standard (--action symanzik ends this notice)";
}

/* The least energy is at momentum 0 only if c1 > 0 and c1 + 4 c2 >= 0. */
static const char *about_order(const smc_params *params, const smc_model *model) {
    (void)params;
    const double *c = model->coupling;
    if (c[0] >= 0 && c[0] + 4 * c[1] >= 0) return NULL;
    return c[0] < 0 && c[0] <= 4 * c[1]
               ? "these couplings favour staggered order, which chi, xi and the Binder ratio do "
                 "not see: they are taken at momentum 0"
               : "these couplings favour modulated order, which chi, xi and the Binder ratio do "
                 "not see: they are taken at momentum 0";
}

const char *smc_params_notice(const smc_params *params, size_t index) {
    static const char *(*const SUBJECTS[])(const smc_params *, const smc_model *) = {about_action,
                                                                                     about_order};
    smc_settings settings;
    if (smc_settings_resolve(params, &settings, NULL) != SMC_OK) return NULL;
    for (size_t i = 0; i < SMC_COUNT(SUBJECTS); i++) {
        const char *notice = SUBJECTS[i](params, &settings.model);
        if (notice && index-- == 0) return notice;
    }
    return NULL;
}
