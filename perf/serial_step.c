#include "serial.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
    double spin[3], along;
    uint32_t leader;
    uint32_t size : 31;
    bool flips : 1;
} site;

struct serial_lattice {
    size_t side;
    double beta;
    site *sites;
    double (*wave)[2];
    gsl_rng *random;
};

static const double COUPLING[2] = {4.0 / 3, -1.0 / 12};

serial_lattice *serial_create(size_t side, double beta, const float *spins) {
    serial_lattice *lattice = malloc(sizeof *lattice);
    if (!lattice) return NULL;
    *lattice = (serial_lattice){side, beta, calloc(side * side, sizeof(site)),
                                calloc(side, sizeof *lattice->wave), gsl_rng_alloc(gsl_rng_taus2)};
    if (!lattice->sites || !lattice->wave || !lattice->random) {
        serial_free(lattice);
        return NULL;
    }
    for (size_t i = 0; i < 3 * side * side; i++) lattice->sites[i / 3].spin[i % 3] = spins[i];
    for (size_t x = 0; x < side; x++) {
        lattice->wave[x][0] = cos(2 * M_PI * (double)x / (double)side);
        lattice->wave[x][1] = sin(2 * M_PI * (double)x / (double)side);
    }
    return lattice;
}

void serial_free(serial_lattice *lattice) {
    gsl_rng_free(lattice->random);
    free(lattice->wave);
    free(lattice->sites);
    free(lattice);
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Link 0 to 3 of a site: one and two steps along x, then along y. */
static size_t neighbour(size_t side, size_t x, size_t y, size_t link) {
    size_t to[2] = {x, y};
    to[link / 2] += link % 2 + 1;
    if (to[link / 2] >= side) to[link / 2] -= side;
    return to[1] * side + to[0];
}

static site *root_of(site *sites, size_t index) {
    while (sites[index].leader != index) {
        sites[index].leader = sites[sites[index].leader].leader;
        index = sites[index].leader;
    }
    return &sites[index];
}

static void bond_site(serial_lattice *lattice, size_t x, size_t y) {
    site *sites = lattice->sites;
    const size_t here = y * lattice->side + x;
    for (size_t link = 0; link < 4; link++) {
        const size_t there = neighbour(lattice->side, x, y, link);
        const double cost =
            2 * lattice->beta * COUPLING[link % 2] * sites[here].along * sites[there].along;
        if (cost <= 0 || gsl_rng_uniform(lattice->random) < exp(-cost)) continue;
        site *a = root_of(sites, here);
        site *b = root_of(sites, there);
        a->leader = b->leader = a < b ? a->leader : b->leader;
    }
}

static double update(serial_lattice *lattice) {
    const size_t volume = lattice->side * lattice->side;
    site *sites = lattice->sites;
    double axis[3];
    gsl_ran_dir_3d(lattice->random, &axis[0], &axis[1], &axis[2]);
    for (size_t i = 0; i < volume; i++) {
        sites[i].along = dot(sites[i].spin, axis);
        sites[i].leader = (uint32_t)i;
        sites[i].size = 0;
    }
    for (size_t y = 0; y < lattice->side; y++)
        for (size_t x = 0; x < lattice->side; x++) bond_site(lattice, x, y);
    double squares = 0;
    for (size_t i = 0; i < volume; i++) {
        site *root = root_of(sites, i);
        if (root->size == 0) root->flips = gsl_rng_get(lattice->random) & 1;
        squares += 2.0 * root->size++ + 1;
        for (int c = 0; c < 3 && root->flips; c++) sites[i].spin[c] -= 2 * sites[i].along * axis[c];
    }
    return squares / (double)volume;
}

void serial_step(serial_lattice *lattice, double out[SERIAL_OBSERVABLES]) {
    const double cluster_size = update(lattice);
    const size_t side = lattice->side;
    double mode[5][3] = {{0}};
    double links[2] = {0};
    for (size_t y = 0; y < side; y++)
        for (size_t x = 0; x < side; x++) {
            const double *spin = lattice->sites[y * side + x].spin;
            const double weight[5] = {1, lattice->wave[x][0], lattice->wave[x][1],
                                      lattice->wave[y][0], lattice->wave[y][1]};
            for (size_t link = 0; link < 4; link++)
                links[link % 2] += dot(spin, lattice->sites[neighbour(side, x, y, link)].spin);
            for (int i = 0; i < 15; i++) mode[i / 3][i % 3] += weight[i / 3] * spin[i % 3];
        }
    const double volume = (double)(side * side);
    out[0] = dot(mode[0], mode[0]) / volume;
    out[1] = 0;
    for (int m = 1; m < 5; m++) out[1] += dot(mode[m], mode[m]) / (2 * volume);
    out[2] = links[0] / (2 * volume);
    out[3] = links[1] / (2 * volume);
    out[4] = cluster_size;
}
