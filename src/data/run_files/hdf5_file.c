#include "data/run_files/hdf5_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    H5FD_t base;
    smc_hdf5_file *owner;
    haddr_t allocated, length;
} driver_file;

static void note_fault(smc_hdf5_file *file, int cause) {
    if (!file->fault) file->fault = cause;
}

static H5FD_t *open_file(const char *name, unsigned flags, hid_t access, haddr_t most) {
    (void)name, (void)flags, (void)most;
    smc_hdf5_file *const *owner = H5Pget_driver_info(access);
    if (!owner) return NULL;
    struct stat info;
    driver_file *made = fstat((*owner)->descriptor, &info) == 0 ? malloc(sizeof *made) : NULL;
    if (made)
        *made = (driver_file){.owner = *owner, .length = (haddr_t)info.st_size};
    else
        note_fault(*owner, errno);
    return (H5FD_t *)made;
}

static herr_t close_file(H5FD_t *base) {
    free(base);
    return 0;
}

static herr_t get_features(const H5FD_t *base, unsigned long *features) {
    (void)base;
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA |
                H5FD_FEAT_DATA_SIEVE | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *base, H5FD_mem_t kind) {
    (void)kind;
    return ((const driver_file *)base)->allocated;
}

static herr_t set_allocated(H5FD_t *base, H5FD_mem_t kind, haddr_t end) {
    (void)kind;
    ((driver_file *)base)->allocated = end;
    return 0;
}

static haddr_t get_length(const H5FD_t *base, H5FD_mem_t kind) {
    (void)kind;
    return ((const driver_file *)base)->length;
}

/* HDF5 expects zeros beyond the end. It gets them too for raw data that cannot be read, since
 * H5Ocopy of 1.10 crashes on that failure; the fault voids the result anyway. */
static herr_t read_bytes(H5FD_t *base, H5FD_mem_t kind, hid_t transfer, haddr_t at, size_t size,
                         void *bytes) {
    (void)transfer;
    smc_hdf5_file *file = ((driver_file *)base)->owner;
    size_t done = 0;
    while (done < size) {
        const ssize_t more =
            pread(file->descriptor, (char *)bytes + done, size - done, (off_t)(at + done));
        if (more == 0) break;
        if (more > 0) {
            done += (size_t)more;
        } else if (errno != EINTR) {
            note_fault(file, errno);
            if (kind != H5FD_MEM_DRAW) return -1;
            break;
        }
    }
    memset((char *)bytes + done, 0, size - done);
    return 0;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t kind, hid_t transfer, haddr_t at, size_t size,
                          const void *bytes) {
    (void)kind, (void)transfer;
    driver_file *own = (driver_file *)base;
    for (size_t done = 0; done < size && !own->owner->fault;) {
        const ssize_t more = pwrite(own->owner->descriptor, (const char *)bytes + done, size - done,
                                    (off_t)(at + done));
        if (more > 0)
            done += (size_t)more;
        else if (more == 0 || errno != EINTR)
            note_fault(own->owner, more == 0 ? ENOSPC : errno);
    }
    own->length = SMC_MAX(own->length, at + size);
    return 0;
}

static herr_t fit_length(H5FD_t *base, hid_t transfer, hbool_t closing) {
    (void)transfer, (void)closing;
    driver_file *own = (driver_file *)base;
    if (own->length != own->allocated &&
        ftruncate(own->owner->descriptor, (off_t)own->allocated) != 0)
        note_fault(own->owner, errno);
    own->length = own->allocated;
    return 0;
}

static const H5FD_class_t DRIVER = {
#ifdef H5FD_CLASS_VERSION
    .version = H5FD_CLASS_VERSION,
    .value = 511, /* the last of the numbers that need no registration */
#endif
    .name = "sigmamc",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_WEAK,
    .fapl_size = sizeof(smc_hdf5_file *),
    .open = open_file,
    .close = close_file,
    .query = get_features,
    .get_eoa = get_allocated,
    .set_eoa = set_allocated,
    .get_eof = get_length,
    .read = read_bytes,
    .write = write_bytes,
    .truncate = fit_length,
    .fl_map = H5FD_FLMAP_DICHOTOMY};

static herr_t note_truncation(unsigned depth, const H5E_error2_t *entry, void *truncated) {
    (void)depth;
    *(bool *)truncated |= entry->min_num == H5E_TRUNCATED;
    return 0;
}

bool smc_hdf5_open(smc_hdf5_file *file, int descriptor, bool create) {
    static const char NAME[] = "run"; /* HDF5 wants one, and the driver ignores it */
    *file = (smc_hdf5_file){descriptor, 0, false, H5FDregister(&DRIVER), H5I_INVALID_HID};
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    /* The format of HDF5 1.10 checksums all its metadata. */
    if (H5Pset_driver(access, file->driver, &file) >= 0 &&
        (!create || H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0))
        file->file = create ? H5Fcreate(NAME, H5F_ACC_TRUNC, H5P_DEFAULT, access)
                            : H5Fopen(NAME, H5F_ACC_RDONLY, access);
    if (file->file < 0)
        (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_truncation, &file->truncated);
    smc_hdf5_release(access);
    return file->file >= 0;
}

bool smc_hdf5_close(smc_hdf5_file *file) {
    const bool closed = smc_hdf5_release(file->file);
    (void)H5FDunregister(file->driver);
    return closed && !file->fault;
}

bool smc_should_read_again(int fault, int attempts) {
    enum { MOST_ATTEMPTS = 8, PAUSE_NANOSECONDS = 5000000 };
    if ((fault != ESTALE && fault != EIO && fault != EINTR) || attempts >= MOST_ATTEMPTS)
        return false;
    (void)nanosleep(&(struct timespec){.tv_nsec = (long)attempts * PAUSE_NANOSECONDS}, NULL);
    return true;
}
