/* Copying values of any type between two HDF5 files that have the same paths. A reference is an
 * address, so it is made anew for the object of the same path. */
#include "data/run_files/hdf5_file.h"

#include <stdlib.h>
#include <string.h>

/* An object of each file. */
typedef struct {
    hid_t from, to;
} object_pair;

/* A reference whose target does not exist becomes null. */
static bool renew_reference(object_pair pair, hid_t type, char *value) {
    const H5R_type_t kind = H5Tequal(type, H5T_STD_REF_OBJ) > 0 ? H5R_OBJECT : H5R_DATASET_REGION;
    union {
        hobj_ref_t object;
        hdset_reg_ref_t region;
    } old = {0}, renewed = {0}; // NOLINT(readability-isolate-declaration)
    const size_t size = H5Tget_size(type);
    if (size > sizeof old) return false;
    memcpy(&old, value, size);
    memset(value, 0, size);
    const ssize_t length = old.object ? H5Rget_name(pair.from, kind, &old, NULL, 0) : 0;
    if (length <= 0) return true;
    char *path = calloc((size_t)length + 1, 1);
    const hid_t region =
        kind == H5R_OBJECT ? H5I_INVALID_HID : H5Rget_region(pair.from, kind, &old);
    const bool done = path && H5Rget_name(pair.from, kind, &old, path, (size_t)length + 1) > 0 &&
                      H5Rcreate(&renewed, pair.to, path, kind, region) >= 0;
    memcpy(value, &renewed, size);
    smc_hdf5_release(region);
    free(path);
    return done;
}

// NOLINTBEGIN(misc-no-recursion): types nest
static bool renew_all(object_pair pair, hid_t type, char *values, size_t count);

static bool renew_members(object_pair pair, hid_t type, char *value) {
    bool done = true;
    for (unsigned i = 0; done && (int)i < H5Tget_nmembers(type); i++) {
        const hid_t member = H5Tget_member_type(type, i);
        done = renew_all(pair, member, value + H5Tget_member_offset(type, i), 1);
        smc_hdf5_release(member);
    }
    return done;
}

/* Renews the elements of an array or of a list of variable length. */
static bool renew_elements(object_pair pair, hid_t type, char *value) {
    const hid_t element = H5Tget_super(type);
    if (element < 0) return false;
    hvl_t list = {H5Tget_size(type) / H5Tget_size(element), value};
    if (H5Tget_class(type) == H5T_VLEN) memcpy(&list, value, sizeof list);
    const bool done = renew_all(pair, element, list.p, list.len);
    return smc_hdf5_release(element) && done;
}

static bool renew_all(object_pair pair, hid_t type, char *values, size_t count) {
    const htri_t refers = H5Tdetect_class(type, H5T_REFERENCE);
    const H5T_class_t kind = H5Tget_class(type);
    bool done = refers >= 0;
    for (size_t i = 0; done && refers && i < count; i++)
        done =
            (kind == H5T_REFERENCE  ? renew_reference
             : kind == H5T_COMPOUND ? renew_members
                                    : renew_elements)(pair, type, values + i * H5Tget_size(type));
    return done;
}

bool smc_hdf5_is_indirect(hid_t type) {
    const H5T_class_t kind = H5Tget_class(type);
    bool found = kind == H5T_VLEN || kind == H5T_REFERENCE || H5Tis_variable_str(type) > 0;
    const int parts = kind == H5T_COMPOUND ? H5Tget_nmembers(type) : kind == H5T_ARRAY;
    for (int i = 0; !found && i < parts; i++) {
        const hid_t part =
            kind == H5T_ARRAY ? H5Tget_super(type) : H5Tget_member_type(type, (unsigned)i);
        found = smc_hdf5_is_indirect(part);
        smc_hdf5_release(part);
    }
    return found;
}
// NOLINTEND(misc-no-recursion)

/* From one attribute to another, or from one dataset to another. Without `to`, it only reads. */
static bool copy_values(object_pair pair, hid_t type, hid_t space) {
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    if (count <= 0) return count == 0;
    char *values = calloc((size_t)count, H5Tget_size(type));
    if (!values) return false;
    const bool attribute = H5Iget_type(pair.from) == H5I_ATTR;
    const bool done =
        (attribute ? H5Aread(pair.from, type, values)
                   : H5Dread(pair.from, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values)) >= 0 &&
        (pair.to < 0 ||
         (renew_all(pair, type, values, (size_t)count) &&
          (attribute ? H5Awrite(pair.to, type, values)
                     : H5Dwrite(pair.to, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values)) >= 0));
    (void)H5Dvlen_reclaim(type, space, H5P_DEFAULT, values);
    free(values);
    return done;
}

bool smc_hdf5_is_readable(hid_t dataset, hid_t type, hid_t space) {
    return copy_values((object_pair){dataset, H5I_INVALID_HID}, type, space);
}

bool smc_hdf5_copy_attribute(hid_t from, hid_t to, const char *name) {
    const hid_t old = H5Aopen(from, name, H5P_DEFAULT);
    const hid_t stored_type = H5Aget_type(old);
    const hid_t type = H5Tcopy(stored_type); /* a named type belongs to its file */
    const hid_t space = H5Aget_space(old);
    const hid_t properties = H5Aget_create_plist(old);
    const hid_t copy = H5Acreate2(to, name, type, space, properties, H5P_DEFAULT);
    const bool done = copy >= 0 && copy_values((object_pair){old, copy}, type, space);
    smc_hdf5_release(properties);
    smc_hdf5_release(space);
    smc_hdf5_release(type);
    smc_hdf5_release(stored_type);
    smc_hdf5_release(old);
    return smc_hdf5_release(copy) && done;
}

bool smc_hdf5_copy_references(hid_t from, hid_t to) {
    const hid_t type = H5Dget_type(from);
    const htri_t refers = H5Tdetect_class(type, H5T_REFERENCE);
    const hid_t space = refers > 0 ? H5Dget_space(from) : H5I_INVALID_HID;
    const bool done = refers == 0 || copy_values((object_pair){from, to}, type, space);
    smc_hdf5_release(space);
    smc_hdf5_release(type);
    return done;
}
