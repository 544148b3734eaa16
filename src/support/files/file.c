#include "support/files/file.h"

#include "support/files/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct smc_file {
    FILE *stream;
    smc_place place;
    char temporary[NAME_MAX + 1];
    char path[]; /* for messages */
};

smc_status smc_file_exists(const char *path, bool *exists, smc_error *error) {
    struct stat info;
    *exists = stat(path, &info) == 0;
    return *exists || errno == ENOENT ? SMC_OK : smc_cannot("examine", path, errno, error);
}

/* `mode` gets that of the file, or 0 if there is none. */
static smc_status check_target(int base, const char *path, bool overwrite, mode_t *mode,
                               smc_error *error) {
    struct stat info;
    *mode = 0;
    if (fstatat(base, path, &info, 0) != 0)
        return errno == ENOENT ? SMC_OK : smc_cannot("write", path, errno, error);
    if (!S_ISREG(info.st_mode))
        return SMC_REFUSE(error, "cannot write %s: it is not a regular file", path);
    if (!overwrite) return SMC_REFUSE(error, "%s exists; give --force to overwrite it", path);
    *mode = info.st_mode;
    return faccessat(base, path, W_OK, 0) == 0 ? SMC_OK : smc_cannot("write", path, errno, error);
}

smc_status smc_file_check_target(const char *path, int overwrite, smc_error *error) {
    mode_t mode = 0;
    return check_target(AT_FDCWD, path, overwrite, &mode, error);
}

/* Returns 0 or the errno of what failed. */
static int begin_stream(smc_file *file, mode_t mode) {
    const int descriptor = smc_temporary_create(&file->place, file->temporary);
    if (descriptor < 0) return errno;
    if (mode) (void)fchmod(descriptor, mode & ACCESSPERMS);
    file->stream = fdopen(descriptor, "w");
    if (file->stream) return 0;
    (void)close(descriptor);
    (void)unlinkat(file->place.directory, file->temporary, 0);
    return ENOMEM;
}

static void free_file(smc_file *file) {
    smc_place_release(&file->place);
    free(file);
}

smc_status smc_file_open_at(int base, const char *path, bool overwrite, smc_file **file,
                            smc_error *error) {
    *file = NULL;
    mode_t mode = 0;
    SMC_TRY(check_target(base, path, overwrite, &mode, error));
    smc_file *made = calloc(1, sizeof *made + strlen(path) + 1);
    if (!made) return SMC_NO_MEMORY(error);
    memcpy(made->path, path, strlen(path) + 1);
    int cause = smc_place_find(base, path, &made->place);
    if (!cause) cause = begin_stream(made, mode);
    if (cause) {
        free_file(made);
        return smc_cannot("write", path, cause, error);
    }
    *file = made;
    return SMC_OK;
}

smc_status smc_file_open(const char *path, int overwrite, smc_file **file, smc_error *error) {
    const smc_status status = smc_file_open_at(AT_FDCWD, path, overwrite, file, error);
    if (*file) smc_temporaries_remove(&(*file)->place, false);
    return status;
}

FILE *smc_file_stream(const smc_file *file) {
    return file->stream;
}

/* Makes the rename itself survive a power cut, where the file system can. */
static void sync_directory(const smc_place *place) {
    const int directory = openat(place->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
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
    const int directory = file->place.directory;
    int cause = finish_stream(file->stream);
    if (outcome == SMC_OK && !cause &&
        renameat(directory, file->temporary, directory, file->place.name) != 0)
        cause = errno;
    if (outcome == SMC_OK && cause)
        outcome = SMC_FAIL(error, "cannot write %s: %s", file->path, strerror(cause));
    if (outcome == SMC_OK)
        sync_directory(&file->place);
    else
        (void)unlinkat(directory, file->temporary, 0);
    free_file(file);
    return outcome;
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
    if ((mkdir(path, ACCESSPERMS) != 0 && errno != EEXIST) || stat(path, &info) != 0)
        return smc_cannot("write", path, errno, error);
    return S_ISDIR(info.st_mode) ? SMC_OK : SMC_REFUSE(error, "%s is not a directory", path);
}
