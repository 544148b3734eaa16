/* The table of one instruction set. */
#include "chain/kernels.h"

#define QUOTE(text) #text
#define NAME_OF(isa) QUOTE(isa)
#define ENTRY(type, name) SMC_KERNEL(name),

const smc_kernels SMC_KERNEL(kernels) = {NAME_OF(SMC_ISA), SMC_KERNEL_LIST(ENTRY)};
