/* A kind of spin: all that the rest of the library needs to know about it. The kinds and their
 * kernels are in engine/on_spins/ and engine/ising_potts/. */
#ifndef SMC_MODEL_KIND_H
#define SMC_MODEL_KIND_H

#include "support/base/common.h"
#include "support/rng/stream.h"

/* How one component is stored. */
typedef enum { SMC_IN_FLOATS, SMC_IN_BYTES } smc_storage;

/* The rows of spin kernels in engine/state/table.c. Similar kinds may share one. */
typedef enum { SMC_ON_KERNELS, SMC_ISING_POTTS_KERNELS, SMC_KERNEL_ROWS } smc_kernel_row;

typedef struct smc_model smc_model;

typedef struct {
    const char *prefix; /* of a model's name, before its number of channels */
    const char *action; /* by default */
    smc_storage storage;
    smc_kernel_row kernels;
    bool continuous;
    bool may_be_first_order; /* for more than two channels */
    float aligned; /* the first component in a cold start, and along the field; the others are 0 */
    float absent;  /* a value that interacts with none */
    double flip_energy; /* by how much a flip changes the product of two equal spins */
    /* Which flip an update makes, among spins that have no axis to reflect along; else NULL. It
     * must change `*seed`, if that is given. */
    int (*choose_pairing)(const smc_model *model, smc_stream stream, const float *seed);
    /* Among how many states a cluster of a sweep chooses; NULL for two. */
    uint32_t (*moves)(const smc_model *model);
    /* Adds component c of some spins, each with its weight, to the channels at sum[i * stride]. */
    void (*add_to_channels)(const float *value, const float *weight, size_t count, int c,
                            double *sum, size_t stride);
    /* Turns sums over the channels into a sum of unit vectors; NULL if they are that. */
    void (*to_vector)(const smc_model *model, double *channel);
    /* Moves a spin onto the nearest allowed value. False if it is not near any. */
    bool (*validate)(const smc_model *model, float *spin);
} smc_spin_kind;

/* The add_to_channels of spins whose channels are their components. */
void smc_add_components(const float *value, const float *weight, size_t count, int c, double *sum,
                        size_t stride);

#endif
