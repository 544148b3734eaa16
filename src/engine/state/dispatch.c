/* Choosing a kernel set at run time. */
#include "engine/state/kernels.h"
#include "support/base/error.h"
#include "support/base/text.h"

#include <string.h>

extern const smc_kernels smc_kernels_generic, smc_kernels_avx2, smc_kernels_avx512,
    smc_kernels_neon;

enum { MAX_SETS = 3 };

/* The sets that this CPU runs, the best last. */
static size_t supported_sets(const smc_kernels *sets[MAX_SETS]) {
    size_t count = 0;
    sets[count++] = &smc_kernels_generic;
#ifdef SMC_HAVE_X86_KERNELS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return count;
    sets[count++] = &smc_kernels_avx2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        sets[count++] = &smc_kernels_avx512;
#elif defined(SMC_HAVE_NEON_KERNELS)
    sets[count++] = &smc_kernels_neon; /* every AArch64 CPU has it */
#endif
    return count;
}

smc_status smc_kernels_select(const char *name, const smc_kernels **kernels, smc_error *error) {
    const smc_kernels *sets[MAX_SETS];
    const size_t count = supported_sets(sets);
    for (size_t i = count; i-- > 0;)
        if (!name || !*name || strcmp(name, sets[i]->name) == 0) {
            *kernels = sets[i];
            return SMC_OK;
        }
    char known[64] = "";
    for (size_t i = 0; i < count; i++)
        smc_append(known, sizeof known, "%s%s", i ? " or " : "", sets[i]->name);
    return SMC_REFUSE(error, "SIGMAMC_ISA: '%s' is not a kernel set that this CPU runs; use %s",
                      name, known);
}
