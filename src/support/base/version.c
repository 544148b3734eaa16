#include <sigmamc/sigmamc.h>

const char *smc_version(void) {
    return SMC_VERSION;
}
