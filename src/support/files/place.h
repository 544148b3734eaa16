/* Where a file is or will be: an open directory and a name in it, after symbolic links. It stays
 * valid when the process changes its directory, and when a directory is renamed. */
#ifndef SMC_FILES_PLACE_H
#define SMC_FILES_PLACE_H

#include "support/base/common.h"
#include "support/base/error.h"

#include <limits.h>

typedef struct {
    int directory;
    char name[NAME_MAX + 1];
} smc_place;

/* A relative path starts at the directory `base`, which may be AT_FDCWD. Returns 0 or an errno.
 * Release the place in any case. */
int smc_place_find(int base, const char *path, smc_place *place);
void smc_place_release(smc_place *place);

/* Says "cannot VERB PATH: cause". A path that does not exist or is forbidden is bad input; a full
 * or faulty disk is a failure. */
smc_status smc_cannot(const char *verb, const char *path, int cause, smc_error *error);

#endif
