/* A plain program for the O(N) model on a periodic hypercubic lattice: one thread, double
 * precision, a table of neighbours and libm. It shares no code with sigmamc. It is the baseline of
 * the speed ratios (headline.py), and computes the tests' reference values (reference.py).
 *
 *   cc -O3 -march=native serial.c -lm -o sigmamc-serial
 *   ./sigmamc-serial model=O3 action=symanzik dim=2 size=32 beta=1.5 update=sw steps=1e5
 *
 * The weight is exp(beta sum_{x,mu} [c1 s(x).s(x + mu) + c2 s(x).s(x + 2 mu)]). A step is one
 * sweep, or one cluster of `wolff`, and is followed by a measurement. The output is JSON. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_N = 4, MAX_DIM = 4, MAX_NEIGHBOURS = 4 * MAX_DIM, BINS = 50 };
enum { SW, WOLFF, OHB, HEATBATH, METROPOLIS, UPDATES };
enum { CHI, CHI_PRIME, E1, E2, MEASURED, XI = MEASURED, OBSERVABLES };

static const char *const UPDATE_NAMES[] = {"sw", "wolff", "ohb", "heatbath", "metropolis"};
static const char *const OBSERVABLE_NAMES[] = {"chi", "chi_prime", "E1", "E2", "xi"};
static const char USAGE[] =
    "usage: sigmamc-serial size=L beta=BETA [NAME=VALUE...]\n"
    "  model=O3          O1 to O4\n"
    "  dim=2             1 to 4\n"
    "  action=symanzik   or standard; or else couplings=C1,C2\n"
    "  update=sw         or wolff, metropolis; for O3 also heatbath, ohb (over heat bath)\n"
    "  therm=1000        sweeps of sw that are discarded, whatever the update\n"
    "  steps=1e4         at least 50\n"
    "  seed=1\n";

typedef struct {
    int n, dim, side, update;
    long therm, steps, seed;
    double beta, coupling[2];
} settings;

/* A site has `links` forward neighbours, the nearest first, and then as many backward ones. */
typedef struct {
    int dim, side, volume, links;
    int *neighbour;
    double strength[MAX_NEIGHBOURS]; /* beta times the coupling to each neighbour */
    double *spin, *projection, *slice_sum, *cosine, *sine;
    int *cluster; /* each site's parent in a sweep; the list of members in a single cluster */
    bool *flipped;
    uint64_t random;
} lattice;

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory) return memory;
    (void)fputs("sigmamc-serial: out of memory\n", stderr);
    exit(EXIT_FAILURE);
}

/* Uniform in [0, 1), from SplitMix64 (Steele, Lea and Flood, 2014). */
static double uniform(lattice *l) {
    uint64_t bits = l->random += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return (double)(int64_t)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

static double dot(int n, const double *a, const double *b) {
    double product = a[0] * b[0];
    for (int c = 1; c < n; c++) product += a[c] * b[c];
    return product;
}

static void add_multiple(int n, double *to, double factor, const double *vector) {
    for (int c = 0; c < n; c++) to[c] += factor * vector[c];
}

static void rescale(int n, double *vector, double factor) {
    for (int c = 0; c < n; c++) vector[c] *= factor;
}

/* A point of the unit ball, by rejection, projected on the sphere. */
static void random_unit_vector(int n, lattice *l, double *vector) {
    double square = 0;
    do {
        for (int c = 0; c < n; c++) vector[c] = 2 * uniform(l) - 1;
        square = dot(n, vector, vector);
    } while (square > 1 || square < 1e-6);
    rescale(n, vector, 1 / sqrt(square));
}

static double *spin_at(int n, const lattice *l, int site) {
    return l->spin + (size_t)site * (size_t)n;
}

static int *neighbours_of(const lattice *l, int site) {
    return l->neighbour + (size_t)site * 2 * (size_t)l->links;
}

/* True with probability 1 - exp(-x). For x > 0, exp(-x) lies between 1 - x and
 * 1 / (1 + x + x^2 / 2), which decides most cases without the exponential. */
static bool exceeds_boltzmann_factor(lattice *l, double x) {
    if (x <= 0) return false;
    const double u = uniform(l);
    return u * (1 + x * (1 + x / 2)) > 1 || (u > 1 - x && u > exp(-x));
}

static int root_of(int *parent, int site) {
    for (; parent[site] != site; site = parent[site]) parent[site] = parent[parent[site]];
    return site;
}

/* Swendsen and Wang's sweep for the signs of the spins along a random axis. A parent always
 * precedes its child, so one pass in order passes each root's flip on to its whole cluster. */
static void swendsen_wang(int n, lattice *l) {
    double axis[MAX_N];
    int *parent = l->cluster;
    random_unit_vector(n, l, axis);
    for (int site = 0; site < l->volume; site++) {
        l->projection[site] = dot(n, spin_at(n, l, site), axis);
        parent[site] = site;
    }
    for (int site = 0; site < l->volume; site++) {
        const int *next = neighbours_of(l, site);
        const double twice = 2 * l->projection[site];
        int root = root_of(parent, site);
        for (int k = 0; k < l->links; k++) {
            if (!exceeds_boltzmann_factor(l, twice * l->strength[k] * l->projection[next[k]]))
                continue;
            const int other = root_of(parent, next[k]);
            const int lower = other < root ? other : root;
            parent[other] = parent[root] = lower;
            root = lower;
        }
    }
    for (int site = 0; site < l->volume; site++) {
        l->flipped[site] = parent[site] == site ? uniform(l) < 0.5 : l->flipped[parent[site]];
        add_multiple(n, spin_at(n, l, site), -2 * l->flipped[site] * l->projection[site], axis);
    }
    memset(l->flipped, 0, (size_t)l->volume * sizeof *l->flipped);
}

/* Wolff's single cluster, Phys. Rev. Lett. 62, 361. */
static void wolff(int n, lattice *l) {
    double axis[MAX_N];
    int *member = l->cluster;
    int size = 0;
    random_unit_vector(n, l, axis);
    member[size++] = (int)(uniform(l) * l->volume);
    l->flipped[member[0]] = true;
    for (int done = 0; done < size; done++) {
        const int *next = neighbours_of(l, member[done]);
        double *spin = spin_at(n, l, member[done]);
        const double twice = 2 * dot(n, spin, axis);
        add_multiple(n, spin, -twice, axis);
        for (int k = 0; k < 2 * l->links; k++) {
            if (l->flipped[next[k]]) continue;
            const double projection = dot(n, spin_at(n, l, next[k]), axis);
            if (!exceeds_boltzmann_factor(l, twice * l->strength[k] * projection)) continue;
            l->flipped[next[k]] = true;
            member[size++] = next[k];
        }
    }
    while (size > 0) l->flipped[member[--size]] = false;
}

/* The weight of one spin is exp(spin . field). The field must start at zero. */
static void add_local_field(int n, const lattice *l, int site, double *field) {
    const int *next = neighbours_of(l, site);
    for (int k = 0; k < 2 * l->links; k++)
        add_multiple(n, field, l->strength[k], spin_at(n, l, next[k]));
}

static void metropolis(int n, lattice *l) {
    for (int site = 0; site < l->volume; site++) {
        double field[MAX_N] = {0};
        double proposal[MAX_N];
        double *spin = spin_at(n, l, site);
        add_local_field(n, l, site, field);
        random_unit_vector(n, l, proposal);
        if (!exceeds_boltzmann_factor(l, dot(n, spin, field) - dot(n, proposal, field)))
            memcpy(spin, proposal, (size_t)n * sizeof *spin);
    }
}

/* For O(3) the cosine of the angle to a field of length h has the density exp(h cosine). The heat
 * bath takes a random azimuth, and the over heat bath turns the old one by 180 degrees. */
static void heat_bath(lattice *l, bool over) {
    for (int site = 0; site < l->volume; site++) {
        double field[3] = {0};
        double across[3];
        double *spin = spin_at(3, l, site);
        add_local_field(3, l, site, field);
        const double h = sqrt(dot(3, field, field));
        const double u = uniform(l);
        const double cosine = 1 + log(1 - u + u * exp(-2 * h)) / h;
        rescale(3, field, 1 / h);
        for (int c = 0; c < 3; c++) across[c] = -spin[c];
        if (!over) random_unit_vector(3, l, across);
        add_multiple(3, across, -dot(3, across, field), field);
        rescale(3, across, sqrt(fabs(1 - cosine * cosine) / dot(3, across, across)));
        for (int c = 0; c < 3; c++) spin[c] = cosine * field[c] + across[c];
    }
}

/* Sums the spins in each slice across each axis, and their products along the links. */
static void sum_slices_and_links(int n, lattice *l, double link_sum[2]) {
    memset(l->slice_sum, 0, (size_t)(l->dim * l->side * n) * sizeof *l->slice_sum);
    for (int row = 0; row < l->volume / l->side; row++) {
        double row_sum[MAX_N] = {0};
        for (int x = 0; x < l->side; x++) {
            const double *spin = spin_at(n, l, row * l->side + x);
            const int *next = neighbours_of(l, row * l->side + x);
            add_multiple(n, l->slice_sum + x * n, 1, spin);
            add_multiple(n, row_sum, 1, spin);
            for (int k = 0; k < l->dim; k++) link_sum[0] += dot(n, spin, spin_at(n, l, next[k]));
            for (int k = l->dim; k < l->links; k++)
                link_sum[1] += dot(n, spin, spin_at(n, l, next[k]));
        }
        for (int mu = 1, rest = row; mu < l->dim; mu++, rest /= l->side)
            add_multiple(n, l->slice_sum + (mu * l->side + rest % l->side) * n, 1, row_sum);
    }
}

/* chi is |M(0)|^2 / V, and chi' is the mean of |M(p)|^2 / V over the smallest momenta. */
static void measure(int n, lattice *l, double total[MEASURED]) {
    double link_sum[2] = {0};
    double magnetisation[MAX_N] = {0};
    const double links = (double)l->dim * l->volume;
    sum_slices_and_links(n, l, link_sum);
    for (int x = 0; x < l->side; x++) add_multiple(n, magnetisation, 1, l->slice_sum + x * n);
    total[CHI] += dot(n, magnetisation, magnetisation) / l->volume;
    for (int mu = 0; mu < l->dim; mu++) {
        double real[MAX_N] = {0};
        double imaginary[MAX_N] = {0};
        for (int x = 0; x < l->side; x++) {
            add_multiple(n, real, l->cosine[x], l->slice_sum + (mu * l->side + x) * n);
            add_multiple(n, imaginary, l->sine[x], l->slice_sum + (mu * l->side + x) * n);
        }
        total[CHI_PRIME] += (dot(n, real, real) + dot(n, imaginary, imaginary)) / links;
    }
    total[E1] += link_sum[0] / links;
    total[E2] += link_sum[1] / links;
}

static void find_neighbours(lattice *l, int site) {
    int *next = neighbours_of(l, site);
    for (int k = 0; k < 2 * l->links; k++) {
        const int distance = (k < l->links ? 1 : -1) * (k % l->links / l->dim + 1);
        int stride = 1;
        for (int mu = 0; mu < k % l->dim; mu++) stride *= l->side;
        const int x = site / stride % l->side;
        next[k] = site + ((x + distance + l->side) % l->side - x) * stride;
    }
}

static lattice create_lattice(const settings *s) {
    lattice l = {.dim = s->dim, .side = s->side, .random = (uint64_t)s->seed};
    l.volume = (int)lround(pow(s->side, s->dim));
    l.links = s->coupling[1] == 0 ? s->dim : 2 * s->dim;
    const size_t volume = (size_t)l.volume;
    const size_t side = (size_t)l.side;
    l.neighbour = allocate(volume * 2 * (size_t)l.links, sizeof(int));
    l.spin = allocate(volume * (size_t)s->n, sizeof(double));
    l.projection = allocate(volume, sizeof(double));
    l.slice_sum = allocate(side * MAX_DIM * MAX_N, sizeof(double));
    l.cosine = allocate(side, sizeof(double));
    l.sine = allocate(side, sizeof(double));
    l.cluster = allocate(volume, sizeof(int));
    l.flipped = allocate(volume, sizeof(bool));
    for (int k = 0; k < 2 * l.links; k++)
        l.strength[k] = s->beta * s->coupling[k % l.links / l.dim];
    for (int x = 0; x < l.side; x++) {
        l.cosine[x] = cos(2 * M_PI * x / l.side);
        l.sine[x] = sin(2 * M_PI * x / l.side);
    }
    for (int site = 0; site < l.volume; site++) {
        find_neighbours(&l, site);
        random_unit_vector(s->n, &l, spin_at(s->n, &l, site));
    }
    return l;
}

static void release_lattice(lattice *l) {
    void *const arrays[] = {l->neighbour, l->spin, l->projection, l->slice_sum,
                            l->cosine,    l->sine, l->cluster,    l->flipped};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
}

/* Adds the measurements to their bins, and returns the CPU seconds of the measured steps. */
static double simulate(int n, const settings *s, double bin[BINS][MEASURED]) {
    lattice l = create_lattice(s);
    for (long step = 0; step < s->therm; step++) swendsen_wang(n, &l);
    const clock_t start = clock();
    for (long step = 0; step < s->steps; step++) {
        switch (s->update) {
        case SW: swendsen_wang(n, &l); break;
        case WOLFF: wolff(n, &l); break;
        case METROPOLIS: metropolis(n, &l); break;
        default: heat_bath(&l, s->update == OHB);
        }
        measure(n, &l, bin[step / (s->steps / BINS)]);
    }
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    release_lattice(&l);
    return seconds;
}

/* The compiler makes a copy for each constant N, and unrolls the loops over the components. */
__attribute__((flatten)) static double run(const settings *s, double bin[BINS][MEASURED]) {
    switch (s->n) {
    case 1: return simulate(1, s, bin);
    case 2: return simulate(2, s, bin);
    case 3: return simulate(3, s, bin);
    default: return simulate(4, s, bin);
    }
}

/* The estimate from all bins except `omitted`; BINS omits none. */
static double estimate(const settings *s, double bin[BINS][MEASURED], int observable, int omitted) {
    double sum[MEASURED] = {0};
    for (int b = 0; b < BINS; b++)
        if (b != omitted) add_multiple(MEASURED, sum, 1, bin[b]);
    if (observable == XI) return sqrt(sum[CHI] / sum[CHI_PRIME] - 1) / (2 * sin(M_PI / s->side));
    return sum[observable] / (double)(omitted < BINS ? s->steps - s->steps / BINS : s->steps);
}

/* The errors are from the jackknife, and hold if a bin is much longer than the autocorrelation
 * time. An estimate that does not exist is left out. */
static void print_results(const settings *s, double bin[BINS][MEASURED], double seconds) {
    printf("{");
    for (int o = 0; o < OBSERVABLES; o++) {
        const double mean = estimate(s, bin, o, BINS);
        double squares = 0;
        for (int b = 0; b < BINS; b++) squares += pow(estimate(s, bin, o, b) - mean, 2);
        if (isfinite(squares) && (o != E2 || s->coupling[1] != 0))
            printf("\"%s\": [%.9g, %.3g], ", OBSERVABLE_NAMES[o], mean,
                   sqrt(squares * (BINS - 1) / BINS));
    }
    printf("\"steps\": %ld, \"ns_per_site_step\": %.4g}\n", s->steps,
           1e9 * seconds / (double)s->steps / pow(s->side, s->dim));
}

/* NaN unless the text is a number that the character `end` follows. */
static double number(const char *text, char end) {
    char *rest = NULL;
    const double value = strtod(text, &rest);
    return rest != text && *rest == end ? value : NAN;
}

/* -1 unless the text is a whole number from 0 to 2e9. */
static int whole_number(const char *text) {
    const double value = number(text, '\0');
    return value >= 0 && value <= 2e9 && value == floor(value) ? (int)value : -1;
}

static bool set_couplings(settings *s, double nearest, double second) {
    s->coupling[0] = nearest;
    s->coupling[1] = second;
    return nearest != 0 && isfinite(nearest + second);
}

static bool set(settings *s, const char *name, const char *value) {
    if (!strcmp(name, "action") && !strcmp(value, "standard")) return set_couplings(s, 1, 0);
    if (!strcmp(name, "action") && !strcmp(value, "symanzik"))
        return set_couplings(s, 4.0 / 3, -1.0 / 12);
    if (!strcmp(name, "couplings") && strchr(value, ','))
        return set_couplings(s, number(value, ','), number(strchr(value, ',') + 1, '\0'));
    for (int u = 0; u < UPDATES; u++)
        if (!strcmp(name, "update") && !strcmp(value, UPDATE_NAMES[u])) return (s->update = u) >= 0;
    if (!strcmp(name, "model") && *value == 'O') return (s->n = whole_number(value + 1)) >= 1;
    if (!strcmp(name, "dim")) return (s->dim = whole_number(value)) >= 1;
    if (!strcmp(name, "size")) return (s->side = whole_number(value)) >= 3;
    if (!strcmp(name, "beta")) return isfinite(s->beta = number(value, '\0'));
    if (!strcmp(name, "therm")) return (s->therm = whole_number(value)) >= 0;
    if (!strcmp(name, "steps")) return (s->steps = whole_number(value)) >= BINS;
    if (!strcmp(name, "seed")) return (s->seed = whole_number(value)) >= 0;
    return false;
}

static const char *complaint_about(const settings *s) {
    if (s->side == 0 || s->beta <= 0) return "a size and a positive beta are needed";
    if (s->n > MAX_N || s->dim > MAX_DIM) return "N and the dimension must be at most 4";
    if (pow(s->side, s->dim) > 1e8) return "the lattice must have at most 1e8 sites";
    if (s->n != 3 && (s->update == OHB || s->update == HEATBATH)) return "this update needs O3";
    return NULL;
}

int main(int count, char **words) {
    settings s = {.n = 3, .dim = 2, .therm = 1000, .steps = 10000, .seed = 1};
    set(&s, "action", "symanzik");
    for (int i = 1; i < count; i++) {
        char *value = strchr(words[i], '=');
        if (value) *value++ = '\0';
        if (value && set(&s, words[i], value)) continue;
        (void)fprintf(stderr, "sigmamc-serial: bad setting '%s'\n%s", words[i], USAGE);
        return 2;
    }
    if (complaint_about(&s)) {
        (void)fprintf(stderr, "sigmamc-serial: %s\n%s", complaint_about(&s), USAGE);
        return 2;
    }
    s.steps -= s.steps % BINS;
    double bin[BINS][MEASURED] = {{0}};
    print_results(&s, bin, run(&s, bin));
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
