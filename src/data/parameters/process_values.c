/* The parameters that say how to run, and change no result. */
#include "data/parameters/values.h"
#include "support/base/text.h"

#include <string.h>

enum { MOST_THREADS = 4096 };

smc_status smc_parse_threads(char *text, smc_settings *settings, smc_error *error) {
    return smc_parse_count(text, 1, MOST_THREADS, &settings->threads, error);
}

smc_status smc_parse_tile(char *text, smc_settings *settings, smc_error *error) {
    return strcmp(text, "auto") == 0 ? SMC_OK
                                     : smc_parse_count(text, 1, UINT32_MAX, &settings->tile, error);
}

smc_status smc_parse_output(char *text, smc_settings *settings, smc_error *error) {
    if (!*text || strcmp(text, "-") == 0) return SMC_REFUSE(error, "give the name of a file");
    return smc_copy_text(settings->output, sizeof settings->output, text, error);
}

smc_status smc_parse_switch(const char *text, bool *on, smc_error *error) {
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < SMC_COUNT(WORDS); i++)
        if (strcasecmp(text, WORDS[i]) == 0) {
            *on = i % 2;
            return SMC_OK;
        }
    return SMC_REFUSE(error, "'%.40s' is neither true nor false", text);
}

#define SWITCH(name)                                                                               \
    smc_status smc_parse_##name(char *text, smc_settings *settings, smc_error *error) {            \
        return smc_parse_switch(text, &settings->name, error);                                     \
    }

SWITCH(force)
SWITCH(json)
SWITCH(quiet)

/* H:MM:SS. Two fields could be hours and minutes or minutes and seconds, and are refused. */
static bool read_clock_time(char *text, double *seconds) {
    *seconds = 0;
    for (int field = 0; field < 3; field++) {
        uint64_t value = 0;
        if (!text || smc_parse_count(strsep(&text, ":"), 0, field ? 59 : UINT32_MAX, &value, NULL))
            return false;
        *seconds = 60 * *seconds + (double)value;
    }
    return !text;
}

bool smc_read_duration(char *text, double *seconds) {
    static const char UNITS[] = "smhd";
    static const double UNIT_SECONDS[] = {1, 60, 3600, 86400};
    if (strchr(text, ':')) return read_clock_time(text, seconds);
    const char *unit = *text ? strchr(UNITS, text[strlen(text) - 1]) : NULL;
    if (unit) text[strlen(text) - 1] = '\0';
    if (!smc_read_real(smc_trim(text), seconds) || *seconds < 0) return false;
    *seconds *= UNIT_SECONDS[unit ? unit - UNITS : 0];
    return true;
}

static smc_status parse_duration(char *text, const char *unset, double *seconds, smc_error *error) {
    char whole[41] = "";
    smc_append(whole, sizeof whole, "%s", text);
    *seconds = -1;
    if (strcmp(text, unset) == 0 || smc_read_duration(text, seconds)) return SMC_OK;
    return SMC_REFUSE(error, "'%s' is neither %s nor a time such as 90, 30m, 12h, 2d or 1:30:00",
                      whole, unset);
}

smc_status smc_parse_checkpoint_every(char *text, smc_settings *settings, smc_error *error) {
    return parse_duration(text, "auto", &settings->checkpoint_every, error);
}

smc_status smc_parse_max_time(char *text, smc_settings *settings, smc_error *error) {
    return parse_duration(text, "none", &settings->max_time, error);
}
