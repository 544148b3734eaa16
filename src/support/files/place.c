#include "support/files/place.h"

#include "support/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Moves the place to `path`, which it shortens. */
static int move_to(int base, char *path, smc_place *place) {
    char *slash = strrchr(path, '/');
    char *name = slash ? slash + 1 : path;
    if (smc_copy_text(place->name, sizeof place->name, *name ? name : ".", NULL) != SMC_OK)
        return ENAMETOOLONG;
    *name = '\0';
    const int directory = openat(base, slash ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0) return errno;
    smc_place_release(place);
    place->directory = directory;
    return 0;
}

int smc_place_find(int base, const char *path, smc_place *place) {
    enum { MOST_LINKS = 40 };
    char target[PATH_MAX];
    place->directory = -1;
    if (!*path) return ENOENT;
    if (smc_copy_text(target, sizeof target, path, NULL) != SMC_OK) return ENAMETOOLONG;
    for (int links = 0; links < MOST_LINKS; links++) {
        const int cause = move_to(links ? place->directory : base, target, place);
        if (cause) return cause;
        const ssize_t length = readlinkat(place->directory, place->name, target, sizeof target - 1);
        if (length < 0) return errno == EINVAL || errno == ENOENT ? 0 : errno;
        target[length] = '\0';
    }
    return ELOOP;
}

void smc_place_release(smc_place *place) {
    if (place->directory >= 0) (void)close(place->directory);
    place->directory = -1;
}

smc_status smc_cannot(const char *verb, const char *path, int cause, smc_error *error) {
    static const int OF_THE_PATH[] = {ENOENT, ENOTDIR, EISDIR, EACCES,      EPERM,
                                      EROFS,  ELOOP,   EINVAL, ENAMETOOLONG};
    smc_error_set(error, "cannot %s %s: %s", verb, path, strerror(cause));
    for (size_t i = 0; i < SMC_COUNT(OF_THE_PATH); i++)
        if (cause == OF_THE_PATH[i]) return SMC_INVALID;
    return SMC_FAILED;
}
