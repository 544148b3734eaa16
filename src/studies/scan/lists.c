#include "studies/scan/lists.h"

#include "data/parameters/values.h"
#include "support/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static smc_status add_value(smc_list *list, size_t index, const char *value, smc_error *error) {
    smc_settings scratch = {0};
    SMC_TRY(smc_param_apply(index, value, &scratch, error));
    if (list->count == SMC_MAX_POINTS)
        return SMC_REFUSE(error, "a plan has at most %d points", SMC_MAX_POINTS);
    char **values = reallocarray(list->value, list->count + 1, sizeof *values);
    if (!values) return SMC_NO_MEMORY(error);
    list->value = values;
    values[list->count] = strdup(value);
    if (!values[list->count]) return SMC_NO_MEMORY(error);
    list->count++;
    return SMC_OK;
}

/* Rounded to 13 digits of the larger end, 1.2 + 0.1 is the 1.3 that one would type. Powers of ten
 * above 1e22 are not exact, so the decimal is then read as text. */
double smc_range_value(double first, double last, double step, size_t index) {
    const double places = 12 - floor(log10(fmax(fmax(fabs(first), fabs(last)), 1e-290)));
    const double digits = round((first + (double)index * step) * pow(10, places));
    if (places <= 22) return digits / pow(10, places);
    char text[SMC_REAL_TEXT] = "";
    smc_append(text, sizeof text, "%.0fe-%.0f", digits, places);
    return strtod(text, NULL);
}

static smc_status add_range(smc_list *list, size_t index, char *text, smc_error *error) {
    double part[3] = {0};
    bool valid = true;
    for (size_t i = 0; valid && i < SMC_COUNT(part); i++)
        valid = text && smc_read_real(smc_trim(strsep(&text, ":")), &part[i]);
    const double steps = (part[1] - part[0]) / part[2];
    if (!valid || text || !(steps >= 0) || part[2] == 0)
        return SMC_REFUSE(
            error,
            "a range is first:last:step, such as 1.2:1.4:0.1, with a step that leads to its end");
    if (steps >= SMC_MAX_POINTS)
        return SMC_REFUSE(error, "a plan has at most %d points", SMC_MAX_POINTS);
    if (fabs(steps - round(steps)) > 1e-6)
        return SMC_REFUSE(error, "steps of %g from %g do not end at %g", part[2], part[0], part[1]);
    for (size_t i = 0; i <= (size_t)round(steps); i++) {
        char value[SMC_REAL_TEXT];
        smc_format_real(smc_range_value(part[0], part[1], part[2], i), value);
        SMC_TRY(add_value(list, index, value, error));
    }
    return SMC_OK;
}

/* 1,5 could be one number or two; 1.2,1.3 and 1, 5 could not. */
static bool has_ambiguous_comma(const char *text) {
    for (const char *comma = strchr(text, ','); comma && !strchr(text, '.');
         comma = strchr(comma + 1, ','))
        if (comma > text && isdigit((unsigned char)comma[-1]) && isdigit((unsigned char)comma[1]))
            return true;
    return false;
}

smc_status smc_list_parse(smc_list *list, size_t index, const char *text, smc_error *error) {
    const smc_param *param = &smc_param_table[index];
    if (param->role >= SMC_ROLE_LENGTH || param->parse == smc_parse_seed)
        return add_value(list, index, text, error);
    const bool contains_commas = param->contains_commas;
    if (!contains_commas && param->parse != smc_parse_size && param->parse != smc_parse_dim &&
        has_ambiguous_comma(text))
        return SMC_REFUSE(error,
                          "%s: '%.40s' could be one number or a list; use a decimal point, or a "
                          "space after each comma",
                          param->info.name, text);
    char *copy = strdup(text);
    smc_status status = copy ? SMC_OK : SMC_NO_MEMORY(error);
    for (char *rest = copy; status == SMC_OK && rest;) {
        char *item = smc_trim(strsep(&rest, contains_commas ? "|" : ",|"));
        status = !contains_commas && strchr(item, ':') ? add_range(list, index, item, error)
                                                       : add_value(list, index, item, error);
    }
    free(copy);
    return status;
}

void smc_list_release(smc_list *list) {
    for (size_t i = 0; i < list->count; i++) free(list->value[i]);
    free(list->value);
    *list = (smc_list){0};
}
