/* The picture of a run's final spin configuration. */
#include "frontend/report/figure.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PIXELS_PER_SIDE = 256, WHITE = 0xffffff };

/* The first plane of the lattice. Its second axis is (cosine, sine). */
typedef struct {
    float *spins;
    int components;
    double colours, width, rows, cosine, sine;
    bool chain; /* a one-dimensional lattice, drawn as a band */
} plane;

/* The hue is the direction in the first two components, and the third makes it light or dark. */
static double colour_of(const float *spin, int components, double colours) {
    const double hue = colours > 0      ? 2 * M_PI * spin[0] / colours
                       : components > 1 ? atan2((double)spin[1], spin[0])
                                        : 0;
    const double strength = colours > 0 ? 1 : components > 1 ? hypot((double)spin[0], spin[1]) : 0;
    const double light = colours > 0 || components == 2 ? 0 : spin[components > 1 ? 2 : 0];
    double packed = 0;
    for (int channel = 0; channel < 3; channel++) {
        const double level =
            0.5 + 0.42 * light + 0.45 * strength * cos(hue - 2 * M_PI * channel / 3);
        packed = 256 * packed + round(255 * fmin(1, fmax(0, level)));
    }
    return packed;
}

/* The colour of the nearest site, which is in one of two rows. */
static double colour_at(const plane *p, double x, double y) {
    double least = INFINITY;
    double site = -1;
    for (int above = 0; above < 2; above++) {
        const double row = floor(y / p->sine) + above;
        const double column = round(x - row * p->cosine);
        const double distance = hypot(x - column - row * p->cosine, y - row * p->sine);
        if (distance >= least) continue;
        least = distance;
        site = row < 0 || row >= p->rows || column < 0 || column >= p->width
                   ? -1
                   : (p->chain ? 0 : row) * p->width + column;
    }
    return site < 0 ? WHITE
                    : colour_of(p->spins + (size_t)site * (size_t)p->components, p->components,
                                p->colours);
}

/* Square cells get at most one pixel per site. Oblique cells get more, to show their shape. */
static void add_pixels(figure *f, const plane *p) {
    const double margin = p->cosine != 0 ? 0.6 : 0;
    const double shear = (p->rows - 1) * p->cosine;
    const double extent[2] = {p->width - 1 + fabs(shear) + 2 * margin,
                              (p->rows - 1) * p->sine + 2 * margin};
    double step[2];
    for (int i = 0; i < 2; i++)
        step[i] = p->cosine != 0 ? extent[i] / MOST_PIXELS_PER_SIDE
                                 : floor(extent[i] / MOST_PIXELS_PER_SIDE) + 1;
    for (int j = 0; j <= (int)(extent[1] / step[1]); j++)
        for (int i = 0; i <= (int)(extent[0] / step[0]); i++) {
            const double x = fmin(shear, 0) - margin + i * step[0];
            const double y = j * step[1] - margin;
            figure_point(f, x, y, colour_at(p, x, y), 0);
        }
}

void draw_spins(page *p, const char *path, const smc_results *results, bool one_of_several) {
    plane first = {.components = (int)smc_results_fact(results, "components"),
                   .colours = smc_results_fact(results, "colours"),
                   .cosine = smc_results_fact(results, "axis_cosine")};
    size_t floats = 0;
    page_note_failure(p, smc_read_spins(path, &first.spins, &floats, p->error));
    char *rest = NULL;
    first.width = (double)strtoul(smc_params_get(smc_results_params(results), "size"), &rest, 10);
    first.chain = !*rest;
    first.rows = first.chain ? floor(first.width / 8) + 2 : (double)strtoul(rest + 1, NULL, 10);
    first.sine = sqrt(1 - first.cosine * first.cosine);
    figure f = {.page = p, .x_label = "x", .y_label = first.chain ? "" : "y"};
    figure_begin(&f, "spins");
    figure_curve(&f, PICTURE, 0, "%s", "");
    if (first.spins) add_pixels(&f, &first);
    figure_end(&f, "The final spin configuration%s, in the first lattice plane. %s",
               one_of_several ? " of the first Markov chain" : "",
               first.colours > 0       ? "Each Potts colour has its own hue."
               : first.components == 1 ? "Up is light, down is dark."
                                       : "The hue is the direction in the first two components; a "
                                         "third makes it light or dark.");
    free(first.spins);
}
