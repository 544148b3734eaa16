#include "support/files/lock.h"

#include "support/base/text.h"
#include "support/files/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".sigmamc-lock"

struct smc_lock {
    smc_place place; /* of the guarded file */
    char name[NAME_MAX + sizeof SUFFIX];
    int descriptor;
    bool exclusive; /* false where the file system has no locks */
};

/* The steps below return 0 or an errno. This one asks for a new attempt. */
enum { REPLACED = ESTALE };

static int remove_leftover(const smc_lock *lock) {
    return unlinkat(lock->place.directory, lock->name, 0) == 0 || errno == ENOENT ? REPLACED
                                                                                  : errno;
}

static bool opens(smc_lock *lock, int flags) {
    lock->descriptor =
        openat(lock->place.directory, lock->name, flags | O_NOFOLLOW | O_CLOEXEC, DEFFILEMODE);
    return lock->descriptor >= 0;
}

static int open_lock_file(smc_lock *lock) {
    if (opens(lock, O_RDWR | O_CREAT | O_EXCL)) {
        /* Whoever continues the run must be able to lock it, whatever our umask. */
        (void)fchmod(lock->descriptor, DEFFILEMODE);
        return 0;
    }
    if (errno != EEXIST) return errno;
    if (opens(lock, O_RDWR) || (errno == EACCES && opens(lock, O_RDONLY))) return 0;
    if (errno == EACCES) return remove_leftover(lock);
    return errno == ENOENT ? REPLACED : errno;
}

static int lock_file(smc_lock *lock) {
    lock->exclusive = flock(lock->descriptor, LOCK_EX | LOCK_NB) == 0;
    if (lock->exclusive) return 0;
    /* NFS gives a reader only a shared lock, which still shows that nobody holds the file. */
    if (errno == EBADF && flock(lock->descriptor, LOCK_SH | LOCK_NB) == 0)
        return remove_leftover(lock);
    /* Some cluster file systems have no locks. The run then continues without one. */
    return errno == ENOLCK || errno == ENOSYS || errno == EOPNOTSUPP || errno == EINVAL ? 0 : errno;
}

/* The last holder unlinks the lock file, so the one just locked may no longer have the name. */
static int check_name(const smc_lock *lock) {
    struct stat held;
    struct stat named;
    if (fstat(lock->descriptor, &held) != 0 ||
        fstatat(lock->place.directory, lock->name, &named, 0) != 0)
        return errno == ENOENT ? REPLACED : errno;
    return held.st_ino == named.st_ino && held.st_dev == named.st_dev ? 0 : REPLACED;
}

static int acquire(smc_lock *lock) {
    enum { ATTEMPTS = 100 };
    smc_append(lock->name, sizeof lock->name, "%s" SUFFIX, lock->place.name);
    int cause = REPLACED;
    for (int attempt = 0; cause == REPLACED && attempt < ATTEMPTS; attempt++) {
        cause = open_lock_file(lock);
        if (!cause) cause = lock_file(lock);
        if (!cause) cause = check_name(lock);
        if (cause && lock->descriptor >= 0) (void)close(lock->descriptor);
    }
    return cause;
}

smc_status smc_lock_take(const char *path, smc_lock **lock, smc_error *error) {
    *lock = NULL;
    smc_lock *made = calloc(1, sizeof *made);
    if (!made) return SMC_NO_MEMORY(error);
    const int lost = smc_place_find(AT_FDCWD, path, &made->place);
    const int cause = lost ? lost : acquire(made);
    if (!cause) {
        smc_temporaries_remove(&made->place, made->exclusive);
        *lock = made;
        return SMC_OK;
    }
    smc_place_release(&made->place);
    free(made);
    if (cause == EWOULDBLOCK) return SMC_REFUSE(error, "%s is in use by another process", path);
    char culprit[PATH_MAX + sizeof SUFFIX] = "";
    smc_append(culprit, sizeof culprit, "%s%s", path, lost ? "" : SUFFIX);
    return smc_cannot("write", culprit, cause, error);
}

void smc_lock_release(smc_lock *lock) {
    if (!lock) return;
    (void)unlinkat(lock->place.directory, lock->name, 0);
    (void)close(lock->descriptor);
    smc_place_release(&lock->place);
    free(lock);
}
