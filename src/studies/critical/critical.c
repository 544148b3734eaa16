/* The public handle: its options, and a finding for each system. */
#include "studies/critical/finding.h"

#include <stdlib.h>
#include <string.h>

smc_critical *smc_critical_create(void) {
    smc_critical *critical = calloc(1, sizeof *critical);
    if (critical) critical->options = (smc_critical_options){NAN, NAN, NAN, 0};
    return critical;
}

static void forget(smc_critical *critical) {
    for (size_t i = 0; i < critical->findings; i++) {
        free(critical->finding[i].crossing);
        free(critical->finding[i].fit);
        smc_notes_release(&critical->finding[i].warnings);
    }
    free(critical->finding);
    *critical = (smc_critical){.options = critical->options};
}

void smc_critical_free(smc_critical *critical) {
    if (critical) forget(critical);
    free(critical);
}

smc_status smc_critical_set(smc_critical *critical, const char *name, const char *value,
                            smc_error *error) {
    smc_critical_options *options = &critical->options;
    const struct {
        const char *name;
        double *place, least, most;
    } known[] = {{"nu", &options->nu, 0.1, 10},
                 {"eta", &options->eta, -1, 2},
                 {"omega", &options->omega, 0.01, 10},
                 {"min-size", &options->least_side, 0, SMC_MAX_SITES}};
    for (size_t i = 0; i < SMC_COUNT(known); i++) {
        if (strcmp(name, known[i].name) != 0) continue;
        double number = 0;
        const smc_status status =
            smc_parse_real(value, known[i].least, known[i].most, &number, error);
        if (status == SMC_OK)
            *known[i].place = number;
        else
            smc_error_prefix(error, "--%s", name);
        return status;
    }
    return SMC_REFUSE(error, "'%.40s' is none of nu, eta, omega and min-size", name);
}

static bool examine(smc_finding *finding) {
    smc_finding_conclude(finding, NULL, "%s", "");
    finding->shown.summary = finding->summary;
    for (; finding->pools > 0 && finding->pool->info.side < finding->options.least_side;
         finding->pools--)
        finding->pool++;
    for (size_t i = 0; i < finding->pools; i++)
        if (!smc_pool_pass_warnings(&finding->pool[i], &finding->warnings)) return false;
    if (finding->pools > 0) return smc_finding_decide(finding);
    smc_finding_conclude(finding, "too_few_sizes", "--min-size leaves no size.");
    return true;
}

smc_status smc_critical_find(smc_critical *critical, const smc_survey *survey, smc_error *error) {
    forget(critical);
    critical->survey = survey;
    critical->finding = calloc(survey->pools, sizeof *critical->finding);
    if (!critical->finding) return SMC_NO_MEMORY(error);
    bool done = true;
    for (size_t first = 0, end = 0; done && first < survey->pools; first = end) {
        const smc_pool *pool = &survey->pool[first];
        while (end < survey->pools && strcmp(survey->pool[end].system, pool->system) == 0) end++;
        smc_finding *finding = &critical->finding[critical->findings++];
        *finding =
            (smc_finding){{.system = pool->system, .first_pool = first, .pools = end - first},
                          pool,
                          end - first,
                          .options = critical->options};
        done = examine(finding);
    }
    if (!done) forget(critical);
    return done ? SMC_OK : SMC_NO_MEMORY(error);
}

const smc_transition *smc_critical_at(const smc_critical *critical, size_t index) {
    return index < critical->findings ? &critical->finding[index].shown : NULL;
}

const char *smc_transition_warning(const smc_transition *transition, size_t index) {
    return smc_notes_at(&((const smc_finding *)transition)->warnings, index);
}
