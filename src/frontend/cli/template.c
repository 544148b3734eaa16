#include "frontend/cli/cli.h"

#include <string.h>

static smc_status print_template(const cli_arguments *arguments, smc_error *error) {
    (void)arguments;
    (void)error;
    printf("# Input for `sigmamc run`. Remove the # before a key to set it; flags override this "
           "file.\n");
    for (size_t i = 0; smc_param_at(i); i++) {
        const smc_param_info *param = smc_param_at(i);
        const char *example = strcmp(param->name, "size") == 0   ? "64"
                              : strcmp(param->name, "beta") == 0 ? "1.5"
                                                                 : NULL;
        const char *value = param->fallback      ? param->fallback
                            : param->placeholder ? param->placeholder
                                                 : "false";
        printf("\n# ");
        cli_print_wrapped(param->help, 2, "# ");
        printf("%s%s = %s\n", example ? "" : "# ", param->name, example ? example : value);
    }
    return SMC_OK;
}

const cli_command cli_template = {.name = "template",
                                  .operands = "",
                                  .summary = "Print a commented input file",
                                  .examples = "  sigmamc template > point.ini\n",
                                  .run = print_template};
