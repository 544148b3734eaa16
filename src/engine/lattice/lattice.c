#include "engine/lattice/lattice.h"

#include "support/os/memory.h"

#include <stdlib.h>
#include <string.h>

/* Long rows have long runs and few wraps, but a tile should hold several of them. */
static uint32_t rank_as_row(uint32_t side) {
    enum { SHORT = 16, LONG = 16384 };
    return side > LONG ? SHORT : side < SHORT ? side : side + 1;
}

/* The other axes rise in length, which makes the borders between tiles smallest. */
smc_model smc_lattice_reorder(const smc_model *model, int axis[SMC_MAX_DIM]) {
    const uint32_t *side = model->side;
    int row = 0;
    for (int mu = 1; mu < model->dim; mu++)
        if (rank_as_row(side[mu]) > rank_as_row(side[row])) row = mu;
    smc_model reordered = *model;
    for (int mu = 0; mu < model->dim; mu++) {
        int place = mu != row;
        for (int nu = 0; nu < model->dim && mu != row; nu++)
            place += nu != row && (side[nu] < side[mu] || (side[nu] == side[mu] && nu < mu));
        reordered.side[place] = side[mu];
        reordered.boundary[place] = model->boundary[mu];
        for (int i = 0; i < model->wavevectors.count; i++)
            reordered.wavevectors.k[i][place] = model->wavevectors.k[i][mu];
        if (axis) axis[mu] = place;
    }
    return reordered;
}

static size_t value_bytes(const smc_model *model) {
    return model->kind->storage == SMC_IN_BYTES ? 1 : sizeof(float);
}

/* The odd segments keep the components of 2^k sites from sharing cache sets. */
static size_t pitch_of(const smc_model *model) {
    return (smc_divide_up((uint64_t)smc_model_volume(model), SMC_WORD) + 2) * SMC_WORD +
           (size_t)3 * SMC_SEGMENT;
}

static size_t storage_bytes(const smc_model *model) {
    return (SMC_WORD + pitch_of(model) * (size_t)model->components) * value_bytes(model);
}

double smc_lattice_bytes(const smc_model *model) {
    const smc_model reordered = smc_lattice_reorder(model, NULL);
    return (double)storage_bytes(model) + smc_stencil_bytes(&reordered);
}

static smc_link oriented(const smc_link *link, const int *axis, int dim) {
    smc_link turned = *link;
    for (int mu = 0; mu < dim; mu++) turned.offset[axis[mu]] = link->offset[mu];
    int last = dim - 1;
    while (last > 0 && turned.offset[last] == 0) last--;
    if (turned.offset[last] < 0)
        for (int mu = 0; mu <= last; mu++) turned.offset[mu] = -turned.offset[mu];
    return turned;
}

static void list_links(smc_lattice *lattice, const smc_model *model) {
    smc_link given[SMC_MAX_LINKS];
    const int count = smc_model_links(model, given);
    for (int uncoupled = 0; uncoupled < 2; uncoupled++) {
        lattice->coupled = lattice->links;
        for (const smc_link *link = given; link < given + count; link++) {
            if ((link->coupling == 0) == uncoupled)
                lattice->link[lattice->links++] = oriented(link, lattice->axis, model->dim);
        }
    }
}

static void sort_into_shells(smc_lattice *lattice) {
    const smc_model *model = &lattice->model;
    for (int l = 0; l < lattice->links; l++) {
        const smc_link *link = &lattice->link[l];
        smc_shell *shell = &lattice->shell[link->shell];
        shell->links |= 1U << l;
        shell->coupling = link->coupling;
        shell->count += smc_link_count(model, link);
        shell->shortest = true;
        for (int k = 0; k < lattice->links; k++)
            shell->shortest &= smc_link_compare_lengths(model, link, &lattice->link[k]) <= 0;
        lattice->shells = SMC_MAX(lattice->shells, link->shell + 1);
    }
}

bool smc_lattice_init(smc_lattice *lattice, const smc_model *model) {
    *lattice = (smc_lattice){
        .sites = (uint32_t)smc_model_volume(model), .stride = {1}, .pitch = pitch_of(model)};
    lattice->model = smc_lattice_reorder(model, lattice->axis);
    lattice->words = (uint32_t)smc_divide_up(lattice->sites, SMC_WORD);
    for (int mu = 1; mu < model->dim; mu++)
        lattice->stride[mu] = lattice->stride[mu - 1] * lattice->model.side[mu - 1];
    list_links(lattice, model);
    sort_into_shells(lattice);
    char *storage = lattice->storage = smc_allocate(storage_bytes(model), 1);
    if (!storage) return false;
    const size_t size = value_bytes(model);
    memset(storage, 0, SMC_WORD * size);
    for (size_t c = 0; c < (size_t)model->components; c++)
        memset(storage + (SMC_WORD + c * lattice->pitch + lattice->sites) * size, 0,
               (lattice->pitch - lattice->sites) * size);
    return smc_stencil_init(&lattice->stencil, &lattice->model, lattice->link, lattice->links);
}

void smc_lattice_release(smc_lattice *lattice) {
    smc_stencil_release(&lattice->stencil);
    free(lattice->storage);
}

const float *smc_lattice_values(const smc_lattice *lattice, int c, size_t site, size_t count,
                                float *buffer) {
    if (lattice->model.kind->storage == SMC_IN_FLOATS)
        return smc_lattice_floats(lattice) + (size_t)c * lattice->pitch + site;
    const int8_t *spin = smc_lattice_bytes_of(lattice) + site;
    for (size_t i = 0; i < count; i++) buffer[i] = spin[i];
    return buffer;
}

void smc_lattice_align(const smc_lattice *lattice, size_t begin, size_t end) {
    const smc_spin_kind *kind = lattice->model.kind;
    if (kind->storage == SMC_IN_BYTES) {
        memset(smc_lattice_bytes_of(lattice) + begin, (int)kind->aligned, end - begin);
        return;
    }
    float *value = smc_lattice_floats(lattice);
    for (int c = 0; c < lattice->model.components; c++, value += lattice->pitch)
        for (size_t site = begin; site < end; site++) value[site] = c ? 0 : kind->aligned;
}
