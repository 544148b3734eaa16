/* The parameters that give the lattice its shape, links and boundaries. */
#include "data/parameters/values.h"
#include "support/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { SHOWN = 41 };

static const char *const BOUNDARIES[] = {
    [SMC_PERIODIC] = "periodic", [SMC_OPEN] = "open", [SMC_ANTIPERIODIC] = "antiperiodic"};

smc_status smc_parse_lattice(char *text, smc_settings *settings, smc_error *error) {
    const smc_bravais *found = NULL;
    for (size_t i = 0; (found = smc_bravais_at(i)) && strcmp(text, found->name) != 0;) i++;
    settings->model.bravais = found;
    settings->given.lattice = found                         ? found->dim
                              : strcmp(text, "square") == 0 ? 2
                              : strcmp(text, "cubic") == 0  ? 3
                                                            : 0;
    if (settings->given.lattice || strcmp(text, "hypercubic") == 0) return SMC_OK;
    return SMC_REFUSE(
        error, "'%.40s' is not a lattice; use hypercubic, square, cubic, triangular, bcc or fcc",
        text);
}

void smc_write_lattice(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    if (settings->model.bravais)
        smc_append(text, SMC_VALUE_TEXT, "%s", settings->model.bravais->name);
}

smc_status smc_parse_boundary(char *text, smc_settings *settings, smc_error *error) {
    for (settings->given.boundaries = 0; text; settings->given.boundaries++) {
        const char *name = smc_trim(strsep(&text, ","));
        size_t kind = 0;
        while (kind < SMC_COUNT(BOUNDARIES) && strcmp(name, BOUNDARIES[kind]) != 0) kind++;
        if (kind == SMC_COUNT(BOUNDARIES))
            return SMC_REFUSE(error, "'%.40s' is not periodic, open or antiperiodic", name);
        if (settings->given.boundaries == SMC_MAX_DIM)
            return SMC_REFUSE(error, "there are at most 4 directions");
        settings->model.boundary[settings->given.boundaries] = (smc_boundary)kind;
    }
    return SMC_OK;
}

void smc_write_boundary(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    const smc_model *model = &settings->model;
    const bool alike = smc_model_count_axes(model, model->boundary[0]) == model->dim;
    for (int mu = 0; mu < (alike ? model->boundary[0] != SMC_PERIODIC : model->dim); mu++)
        smc_append(text, SMC_VALUE_TEXT, "%s%s", mu ? "," : "", BOUNDARIES[model->boundary[mu]]);
}

/* Orients the link so that its first step is forward. Returns its dimension, or 0 if invalid. */
static int read_link(char *text, smc_link *link) {
    char *steps = strsep(&text, ":");
    int dim = 0;
    int sign = 0;
    for (double step = 0; steps; dim++) {
        if (dim == SMC_MAX_DIM || !smc_read_real(strsep(&steps, ","), &step) ||
            fabs(step) > SMC_REACH || step != floor(step))
            return 0;
        if (!sign) sign = (step > 0) - (step < 0);
        link->offset[dim] = sign * (int)step;
    }
    return sign && smc_read_fraction(text, &link->coupling) ? dim : 0;
}

/* Sorts links by the highest direction that they extend in, and shorter ones first. */
static int in_order(const void *first, const void *second) {
    const int *a = ((const smc_link *)first)->offset;
    const int *b = ((const smc_link *)second)->offset;
    int order = 0;
    for (int mu = SMC_MAX_DIM - 1; mu >= 0 && !order; mu--) order = abs(a[mu]) - abs(b[mu]);
    for (int mu = SMC_MAX_DIM - 1; mu >= 0 && !order; mu--) order = b[mu] - a[mu];
    return order;
}

/* A link that is given twice has the sum of its couplings. */
static smc_status add_link(smc_model *model, const smc_link *link, smc_error *error) {
    smc_link *place = model->list;
    while (place < model->list + model->listed && in_order(place, link) != 0) place++;
    if (place == model->list + SMC_MAX_LINKS)
        return SMC_REFUSE(error, "there may be at most %d links", SMC_MAX_LINKS);
    if (place == model->list + model->listed)
        model->list[model->listed++] = *link;
    else
        place->coupling += link->coupling;
    return isfinite(place->coupling) ? SMC_OK : SMC_REFUSE(error, "a coupling is too large");
}

void smc_remove_inner_spaces(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        const char next = from[strspn(from, " \t")];
        const bool bound = (to > text && strchr(",:/", to[-1])) || (next && strchr(",:/", next));
        if (!bound || !strchr(" \t", *from)) *to++ = *from;
    }
    *to = '\0';
}

smc_status smc_parse_links(char *text, smc_settings *settings, smc_error *error) {
    smc_model *model = &settings->model;
    const size_t length = strlen(text);
    /* The quotes of a command line may have been copied into a file. */
    if (length > 1 && strchr("'\"", *text) && text[length - 1] == *text) {
        text[length - 1] = '\0';
        text++;
    }
    smc_remove_inner_spaces(text);
    for (char *item = NULL; (item = strsep(&text, " \t\n;"));) {
        char whole[SHOWN] = "";
        smc_link link = {0};
        smc_append(whole, sizeof whole, "%s", item);
        if (!*item) continue;
        const int dim = read_link(item, &link);
        if (!dim)
            return SMC_REFUSE(error,
                              "'%s' is not an offset and a coupling, such as 1,-1:0.5; the offset "
                              "has whole steps from -2 to 2, not all 0",
                              whole);
        if (model->listed && dim != settings->given.links)
            return SMC_REFUSE(error, "'%s' has %d steps, and the links before it have %d", whole,
                              dim, settings->given.links);
        settings->given.links = dim;
        SMC_TRY(add_link(model, &link, error));
    }
    qsort(model->list, (size_t)model->listed, sizeof *model->list, in_order);
    return model->listed ? SMC_OK
                         : SMC_REFUSE(error, "give at least one link, such as '1,0:1 0,1:1'");
}

void smc_write_links(const smc_settings *settings, char text[SMC_VALUE_TEXT]) {
    const smc_model *model = &settings->model;
    for (const smc_link *link = model->list; link < model->list + model->listed; link++) {
        char number[SMC_REAL_TEXT];
        smc_format_real(link->coupling, number);
        for (int mu = 0; mu < model->dim; mu++)
            smc_append(text, SMC_VALUE_TEXT, "%s%d", mu ? "," : *text ? " " : "", link->offset[mu]);
        smc_append(text, SMC_VALUE_TEXT, ":%s", number);
    }
}
