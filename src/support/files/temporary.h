/* The file that is written before it takes another's name. No two writers share one, so even
 * without locks a rename never brings half a file into place. */
#ifndef SMC_FILES_TEMPORARY_H
#define SMC_FILES_TEMPORARY_H

#include "support/files/place.h"

/* Creates one beside the place, and gives its name. Returns its descriptor, or -1 with errno. */
int smc_temporary_create(const smc_place *place, char name[NAME_MAX + 1]);

/* Removes those that killed processes left for the place, or, if its name is empty, for any file in
 * its directory. `alone` says that a lock rules out another writer. */
void smc_temporaries_remove(const smc_place *place, bool alone);

#endif
