/* The parameters that define the Markov chain and its measurements. */
#include "data/parameters/values.h"
#include "support/base/text.h"

#include <inttypes.h>
#include <string.h>

/* The parser and writer of a whole number. */
#define COUNT(name, least, most)                                                                   \
    smc_status smc_parse_##name(char *text, smc_settings *settings, smc_error *error) {            \
        return smc_parse_count(text, least, most, &settings->name, error);                         \
    }                                                                                              \
    void smc_write_##name(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {               \
        smc_append(text, SMC_VALUE_TEXT, "%" PRIu64, settings->name);                              \
    }

COUNT(steps, 1, SMC_MAX_STEPS)
COUNT(measure_every, 1, SMC_MAX_STEPS)
COUNT(seed, 0, UINT64_MAX)
COUNT(save_every, 0, SMC_MAX_STEPS)

smc_status smc_parse_update(char *text, smc_settings *settings, smc_error *error) {
    settings->automatic_update = strcmp(text, "auto") == 0;
    return settings->automatic_update ? SMC_OK : smc_recipe_parse(text, &settings->recipe, error);
}

void smc_write_update(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    smc_recipe_format(&settings->recipe, text);
}

smc_status smc_parse_therm(char *text, smc_settings *settings, smc_error *error) {
    settings->automatic_therm = strcmp(text, "auto") == 0;
    if (settings->automatic_therm ||
        !smc_parse_count(text, 0, SMC_MAX_STEPS, &settings->therm, NULL))
        return SMC_OK;
    return SMC_REFUSE(error, "'%.40s' is neither auto nor a whole number from 0 to %" PRIu64, text,
                      SMC_MAX_STEPS);
}

void smc_write_therm(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    if (settings->automatic_therm)
        smc_append(text, SMC_VALUE_TEXT, "auto");
    else
        smc_append(text, SMC_VALUE_TEXT, "%" PRIu64, settings->therm);
}

smc_status smc_parse_chains(char *text, smc_settings *settings, smc_error *error) {
    settings->chains = 1;
    settings->automatic_chains = strcmp(text, "auto") == 0;
    if (settings->automatic_chains ||
        !smc_parse_count(text, 1, SMC_MAX_CHAINS, &settings->chains, NULL))
        return SMC_OK;
    return SMC_REFUSE(error, "'%.40s' is neither auto nor a whole number from 1 to %d", text,
                      SMC_MAX_CHAINS);
}

void smc_write_chains(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    if (settings->chains > 1) smc_append(text, SMC_VALUE_TEXT, "%" PRIu64, settings->chains);
}

static const char *const STARTS[] = {
    [SMC_START_HOT] = "hot", [SMC_START_COLD] = "cold", [SMC_START_MIXED] = "mixed"};

smc_status smc_parse_start(char *text, smc_settings *settings, smc_error *error) {
    for (size_t i = 0; i < SMC_COUNT(STARTS); i++)
        if (strcmp(text, STARTS[i]) == 0) {
            settings->start = (smc_start)i;
            return SMC_OK;
        }
    return SMC_REFUSE(error, "'%.40s' is not hot, cold or mixed", text);
}

void smc_write_start(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    smc_append(text, SMC_VALUE_TEXT, "%s", STARTS[settings->start]);
}

smc_status smc_parse_target(char *text, smc_settings *settings, smc_error *error) {
    smc_target *target = &settings->target;
    if (strcmp(text, "none") == 0) return SMC_OK;
    const char *name = smc_trim(strsep(&text, "="));
    if (text) {
        target->relative = *text && text[strlen(text) - 1] == '%';
        if (target->relative) text[strlen(text) - 1] = '\0';
    }
    if (!text || !*name ||
        smc_copy_text(target->observable, sizeof target->observable, name, NULL) ||
        !smc_read_real(smc_trim(text), &target->error) || target->error <= 0)
        return SMC_REFUSE(
            error, "give an observable and an error above 0, such as xi=0.5%% or E1=1e-5, or none");
    return SMC_OK;
}

void smc_write_target(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    const smc_target *target = &settings->target;
    if (!*target->observable) return;
    char number[SMC_REAL_TEXT];
    smc_format_real(target->error, number);
    smc_append(text, SMC_VALUE_TEXT, "%s=%s%s", target->observable, number,
               target->relative ? "%" : "");
}

/* Lists them in reverse order. The seeds of a plan's points depend on this exact text. */
static void list_requests(unsigned measured, const char *separator, char text[SMC_VALUE_TEXT]) {
    size_t i = 0;
    while (smc_measurement_kinds[i]) i++;
    while (i-- > 0)
        if (measured >> i & 1 && smc_measurement_kinds[i]->request)
            smc_append(text, SMC_VALUE_TEXT, "%s%s", *text ? separator : "",
                       smc_measurement_kinds[i]->request);
}

smc_status smc_parse_measure(char *text, smc_settings *settings, smc_error *error) {
    if (strcmp(text, "none") == 0) return SMC_OK;
    while (text) {
        const char *name = smc_trim(strsep(&text, ",+"));
        const smc_measurement_kind *const *at = smc_measurement_kinds;
        while (*at && !((*at)->request && strcmp(name, (*at)->request) == 0)) at++;
        if (!*at) {
            char known[SMC_VALUE_TEXT] = "";
            list_requests(UINT_MAX, ", ", known);
            return SMC_REFUSE(error, "'%.40s' is not one of %s; separate several by commas", name,
                              known);
        }
        settings->layout.measured |= smc_measurement_bit(*at);
    }
    return SMC_OK;
}

void smc_write_measure(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    list_requests(settings->layout.measured, ",", text);
}

/* By the bits of smc_extra. */
static const char *const EXTRAS[] = {"axes", "zero-field", "improved-correlation",
                                     "cluster-estimators", "undecided"};

smc_status smc_parse_extras(char *text, smc_settings *settings, smc_error *error) {
    settings->automatic_extras = strcmp(text, "auto") == 0;
    if (settings->automatic_extras || strcmp(text, "none") == 0) return SMC_OK;
    while (text) {
        const char *name = smc_trim(strsep(&text, ",+"));
        size_t i = 0;
        while (i < SMC_COUNT(EXTRAS) && strcmp(name, EXTRAS[i]) != 0) i++;
        if (i == SMC_COUNT(EXTRAS))
            return SMC_REFUSE(
                error,
                "'%.40s' is not axes, zero-field, improved-correlation, cluster-estimators or "
                "undecided; or give auto or none alone",
                name);
        settings->extras |= 1U << i;
    }
    return SMC_OK;
}

void smc_write_extras(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    for (size_t i = 0; i < SMC_COUNT(EXTRAS); i++)
        if (settings->extras >> i & 1)
            smc_append(text, SMC_VALUE_TEXT, "%s%s", *text ? "," : "", EXTRAS[i]);
}

smc_status smc_parse_max_distance(char *text, smc_settings *settings, smc_error *error) {
    return smc_parse_count(text, 1, 4096, &settings->max_distance, error);
}

void smc_write_max_distance(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    if (settings->max_distance)
        smc_append(text, SMC_VALUE_TEXT, "%" PRIu64, settings->max_distance);
}
