/* A kernel is a hot loop, compiled once for each instruction set with SMC_ISA naming the set. All
 * sets give the same bits. Kernels are serial: threaded loops call them through
 * engine/state/kernels.h. */
#ifndef SMC_SIMD_KERNEL_H
#define SMC_SIMD_KERNEL_H

#include "support/base/common.h"

#ifdef SMC_ISA
#define SMC_JOIN_NAMES(name, isa) smc_##name##_##isa
#define SMC_NAME_FOR(name, isa) SMC_JOIN_NAMES(name, isa)
#define SMC_KERNEL(name) SMC_NAME_FOR(name, SMC_ISA)
#define SMC_DECLARE_KERNEL(type, name) type SMC_KERNEL(name)
#else
#define SMC_DECLARE_KERNEL(type, name) struct smc_kernels
#endif

/* Calls body(..., N), with a constant for the commonest N so that its loops unroll. */
#define SMC_SPECIALISE(n, body, ...)                                                               \
    ((n) == 2   ? body(__VA_ARGS__, 2)                                                             \
     : (n) == 3 ? body(__VA_ARGS__, 3)                                                             \
     : (n) == 4 ? body(__VA_ARGS__, 4)                                                             \
                : body(__VA_ARGS__, n))

#endif
