/* Preloaded by tests/frontend/program/test_faults.py. FAULT="CALL ERRNO TEXT SKIP COUNT" lets the
 * first SKIP calls of a kind succeed, on files whose path holds TEXT, and makes the next COUNT
 * fail. */
#include <dlfcn.h>
#include <errno.h>
#include <linux/fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

/* The system's headers are left out, since they may rename or inline these. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
ssize_t readlink(const char *path, char *target, size_t room);

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static bool fails(const char *call, const char *path) {
    static long calls;
    const char *fault = getenv("FAULT");
    char words[256];
    (void)snprintf(words, sizeof words, "%s", fault ? fault : "");
    char *rest = words;
    if (strcmp(strsep(&rest, " "), call) != 0) return false;
    const int cause = (int)strtol(strsep(&rest, " "), NULL, 10);
    if (!strstr(path, strsep(&rest, " "))) return false;
    const long skip = strtol(rest, &rest, 10);
    if (++calls <= skip || calls > skip + strtol(rest, NULL, 10)) return false;
    errno = cause;
    return true;
}

static bool fails_on(const char *call, int descriptor) {
    char name[64];
    char target[4096] = "";
    (void)snprintf(name, sizeof name, "/proc/self/fd/%d", descriptor);
    return readlink(name, target, sizeof target - 1) > 0 && fails(call, target);
}

int stat(const char *path, void *info) {
    return fails("stat", path) ? -1 : REAL(stat)(path, info);
}

int fstatat(int base, const char *path, void *info, int flags) {
    return fails("stat", path) ? -1 : REAL(fstatat)(base, path, info, flags);
}

int faccessat(int base, const char *path, int mode, int flags) {
    return fails("access", path) ? -1 : REAL(faccessat)(base, path, mode, flags);
}

int openat(int base, const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return fails("open", path) ? -1 : REAL(openat)(base, path, flags, mode);
}

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return openat(AT_FDCWD, path, flags, mode);
}

ssize_t pread(int descriptor, void *bytes, size_t size, off_t at) {
    return fails_on("read", descriptor) ? -1 : REAL(pread)(descriptor, bytes, size, at);
}

ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at) {
    return fails_on("write", descriptor) ? -1 : REAL(pwrite)(descriptor, bytes, size, at);
}

int flock(int descriptor, int operation) {
    return fails_on("flock", descriptor) ? -1 : REAL(flock)(descriptor, operation);
}
