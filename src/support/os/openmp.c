#include "support/os/openmp.h"

#include <dlfcn.h>
#include <stddef.h>

smc_any_function *smc_openmp_function(const char *name) {
    Dl_info runtime; /* the one that has the functions which all versions have */
    if (!dladdr((void *)omp_get_level, &runtime)) return NULL;
    void *handle = dlopen(runtime.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    if (!handle) return NULL;
    void *function = dlsym(handle, name);
    (void)dlclose(handle);
    return (smc_any_function *)function;
}
