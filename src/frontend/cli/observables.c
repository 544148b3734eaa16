#include "frontend/cli/cli.h"

#include <string.h>

static smc_status list_observables(const cli_arguments *arguments, smc_error *error) {
    static const char MARGIN[] = "                                  ";
    (void)arguments;
    (void)error;
    printf("%-20s%-14s%s\n", "name", "--measure", "definition, for V sites and the longest side L");
    for (size_t i = 0; smc_observable_at(i); i++) {
        const smc_observable_info *info = smc_observable_at(i);
        const size_t length = strlen(info->name);
        printf("%s%-*s%-14s", info->name, 20 - (int)length,
               info->name[length - 1] == '_' ? "t" : "", info->request ? info->request : "");
        cli_print_wrapped(info->description, strlen(MARGIN), MARGIN);
    }
    return SMC_OK;
}

const cli_command cli_observables = {.name = "observables",
                                     .operands = "",
                                     .summary = "List what a run measures",
                                     .examples = "  sigmamc observables\n",
                                     .run = list_observables};
