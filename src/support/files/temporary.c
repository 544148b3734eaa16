/* The name is NAME.sigmamc-tmp-HOST-PROCESS-NUMBER, so that one can ask if its writer lives. */
#include "support/files/temporary.h"

#include "support/base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#define MARK ".sigmamc-tmp"

enum { LONGEST_STEM = 210, HOST_MARK = 32, MOST_NUMBERS = 1000, ABANDONED_SECONDS = 3600 };

/* Containers may share a host's name, but each numbers its processes for itself. */
static void mark_host(char mark[HOST_MARK]) {
    char host[HOST_NAME_MAX + 1] = "";
    struct stat numbering = {0};
    (void)gethostname(host, sizeof host - 1);
    (void)stat("/proc/self/ns/pid", &numbering);
    mark[0] = '\0';
    smc_append(mark, HOST_MARK, MARK "-%08lx-",
               crc32((uint32_t)numbering.st_ino, (const Bytef *)host, (uInt)strlen(host)));
}

int smc_temporary_create(const smc_place *place, char name[NAME_MAX + 1]) {
    char host[HOST_MARK];
    mark_host(host);
    for (int number = 0; number < MOST_NUMBERS; number++) {
        name[0] = '\0';
        smc_append(name, NAME_MAX + 1, "%.*s%s%d-%d", LONGEST_STEM, place->name, host, getpid(),
                   number);
        const int descriptor =
            openat(place->directory, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

static bool writer_is_dead(const char *mark, const char *host) {
    if (strncmp(mark, host, strlen(host)) != 0) return false;
    const long process = strtol(mark + strlen(host), NULL, 10);
    return process > 0 && process <= INT_MAX && kill((pid_t)process, 0) != 0 && errno == ESRCH;
}

/* For a writer on another host, only the age of its file is known. */
static bool is_long_untouched(int directory, const char *name) {
    struct stat info;
    return fstatat(directory, name, &info, 0) == 0 &&
           time(NULL) - info.st_mtime > ABANDONED_SECONDS;
}

void smc_temporaries_remove(const smc_place *place, bool alone) {
    const int directory = openat(place->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = directory < 0 ? NULL : fdopendir(directory);
    if (!listing) {
        if (directory >= 0) (void)close(directory);
        return; /* leftovers cost only space */
    }
    char host[HOST_MARK];
    mark_host(host);
    const size_t stem = strnlen(place->name, LONGEST_STEM);
    for (const struct dirent *entry = NULL; (entry = readdir(listing));) {
        const char *name = entry->d_name;
        const char *mark = strncmp(name, place->name, stem) ? NULL : strstr(name + stem, MARK);
        if (!mark || (stem > 0 && mark != name + stem)) continue;
        /* A stem that was cut may be another file's too. */
        if ((alone && stem < LONGEST_STEM) || writer_is_dead(mark, host) ||
            is_long_untouched(directory, name))
            (void)unlinkat(directory, name, 0);
    }
    (void)closedir(listing);
}
