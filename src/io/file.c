#include "io/file.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

struct smc_file {
    FILE *stream;
    char *path, *temporary;
};

struct smc_lock {
    int descriptor;
    char *path;
};

/* Follows symbolic links, so that a rename replaces the file and not the link. */
static char *real_name(const char *path, const char *suffix) {
    char *real = realpath(path, NULL);
    char *name = smc_printed("%s%s", real ? real : path, suffix);
    free(real);
    return name;
}

smc_status smc_file_check_target(const char *path, int overwrite, smc_error *error) {
    struct stat info;
    if (stat(path, &info) != 0) return SMC_OK;
    if (!S_ISREG(info.st_mode))
        return SMC_REFUSE(error, "cannot write %s: it is not a regular file", path);
    if (!overwrite) return SMC_REFUSE(error, "%s exists; give --force to overwrite it", path);
    if (access(path, W_OK) != 0)
        return SMC_REFUSE(error, "cannot write %s: %s", path, strerror(errno));
    return SMC_OK;
}

/* A full disk is a failure; a path that leads nowhere is bad input. */
static smc_status cannot_create(const char *path, smc_error *error) {
    const int cause = errno;
    smc_error_set(error, "cannot write %s: %s", path, strerror(cause));
    return cause == ENOSPC || cause == EDQUOT || cause == EIO || cause == ENOMEM ? SMC_FAILED
                                                                                 : SMC_INVALID;
}

static void free_file(smc_file *file) {
    free(file->path);
    free(file->temporary);
    free(file);
}

smc_status smc_file_open(const char *path, int overwrite, smc_file **file, smc_error *error) {
    *file = NULL;
    SMC_TRY(smc_file_check_target(path, overwrite, error));
    smc_file *made = calloc(1, sizeof *made);
    if (!made) return SMC_NO_MEMORY(error);
    made->path = real_name(path, "");
    made->temporary = real_name(path, ".sigmamc-tmp");
    if (made->path && made->temporary) {
        (void)unlink(made->temporary); /* what a killed process left */
        made->stream = fopen(made->temporary, "wxe");
    }
    if (!made->stream) {
        const smc_status status = cannot_create(path, error);
        free_file(made);
        return status;
    }
    struct stat old;
    if (stat(path, &old) == 0) (void)fchmod(fileno(made->stream), old.st_mode & ACCESSPERMS);
    *file = made;
    return SMC_OK;
}

FILE *smc_file_stream(const smc_file *file) {
    return file->stream;
}

/* Makes the rename itself survive a power cut, where the file system can. Shortens `path`. */
static void sync_directory_of(char *path) {
    const int directory = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0) return;
    (void)fsync(directory);
    (void)close(directory);
}

/* Returns 0 or the errno of what failed. */
static int finish_stream(FILE *stream) {
    int cause = 0;
    if (ferror(stream) || fflush(stream) != 0 || fsync(fileno(stream)) != 0)
        cause = errno ? errno : EIO;
    if (fclose(stream) != 0 && !cause) cause = errno;
    return cause;
}

smc_status smc_file_close(smc_file *file, smc_status outcome, smc_error *error) {
    if (!file) return outcome;
    int cause = finish_stream(file->stream);
    if (outcome == SMC_OK && !cause && rename(file->temporary, file->path) != 0) cause = errno;
    if (outcome == SMC_OK && cause)
        outcome = SMC_FAIL(error, "cannot write %s: %s", file->path, strerror(cause));
    if (outcome == SMC_OK)
        sync_directory_of(file->temporary);
    else
        (void)unlink(file->temporary);
    free_file(file);
    return outcome;
}

/* The last holder unlinks the lock file, so the one just locked may no longer have the name. */
static bool still_named(const smc_lock *lock) {
    struct stat held;
    struct stat named;
    return fstat(lock->descriptor, &held) == 0 && stat(lock->path, &named) == 0 &&
           held.st_ino == named.st_ino && held.st_dev == named.st_dev;
}

static smc_status acquire(smc_lock *lock, const char *path, smc_error *error) {
    for (;;) {
        lock->descriptor = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC, DEFFILEMODE);
        if (lock->descriptor < 0) return cannot_create(path, error);
        /* Some cluster file systems have no locks. Running there unguarded beats not running. */
        const bool taken = flock(lock->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        if (!taken && still_named(lock)) return SMC_OK;
        (void)close(lock->descriptor);
        if (taken) return SMC_REFUSE(error, "%s is in use by another process", path);
    }
}

smc_status smc_lock_take(const char *path, smc_lock **lock, smc_error *error) {
    smc_lock held = {-1, real_name(path, ".sigmamc-lock")};
    *lock = malloc(sizeof held);
    const smc_status status =
        *lock && held.path ? acquire(&held, path, error) : SMC_NO_MEMORY(error);
    if (status == SMC_OK) {
        **lock = held;
        return SMC_OK;
    }
    free(held.path);
    free(*lock);
    *lock = NULL;
    return status;
}

void smc_lock_release(smc_lock *lock) {
    if (!lock) return;
    (void)unlink(lock->path);
    (void)close(lock->descriptor);
    free(lock->path);
    free(lock);
}

smc_status smc_make_directory(const char *path, smc_error *error) {
    char *partial = strdup(path);
    if (!partial) return SMC_NO_MEMORY(error);
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(partial, ACCESSPERMS); /* a failure that matters shows below */
        *slash = '/';
    }
    free(partial);
    struct stat info;
    if (mkdir(path, ACCESSPERMS) != 0 && errno != EEXIST) return cannot_create(path, error);
    if (stat(path, &info) != 0 || !S_ISDIR(info.st_mode))
        return SMC_REFUSE(error, "%s is not a directory", path);
    return SMC_OK;
}
