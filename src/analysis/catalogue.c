#include "analysis/catalogue.h"

#include "base/elementary.h"

#include <math.h>

/* Equation 16 of the paper. In a frozen, uniform field chi' is 0 but for rounding. */
static double correlation_length(const smc_circumstances *at, const double *mean, double *slope) {
    const double chi = mean[0];
    const double chi_prime = mean[1];
    if (!(chi > chi_prime && chi_prime > 1e-11 * chi)) return NAN;
    double cosine = 0;
    double sine = 0;
    smc_unit_root(1, 2 * smc_model_longest_side(at->model), &cosine, &sine);
    const double xi = sqrt(chi / chi_prime - 1) / (2 * sine);
    slope[0] = xi / (2 * (chi - chi_prime));
    slope[1] = -slope[0] * chi / chi_prime;
    return xi;
}

/* ln(cosh(m a) / cosh(m (a - 1))) */
static double log_cosh_ratio(double mass, double a) {
    return mass + log1p(exp(-2 * mass * a)) - log1p(exp(-2 * mass * (a - 1)));
}

/* The m with G(t)/G(t+1) = cosh(m a)/cosh(m (a - 1)), where a = L/2 - t >= 1. */
static double effective_mass(const smc_circumstances *at, const double *mean, double *slope) {
    if (!(mean[0] > mean[1] && mean[1] > 0)) return NAN;
    const double a = smc_model_longest_side(at->model) / 2.0 - at->distance;
    const double wanted = log(mean[0] / mean[1]);
    double low = wanted;
    double high = wanted + SMC_LN2;
    for (int i = 0; i < 64; i++) {
        const double middle = (low + high) / 2;
        *(log_cosh_ratio(middle, a) < wanted ? &low : &high) = middle;
    }
    const double rise = a * tanh(low * a) - (a - 1) * tanh(low * (a - 1));
    slope[0] = 1 / (rise * mean[0]);
    slope[1] = -1 / (rise * mean[1]);
    return low;
}

static void with_square(const smc_circumstances *at, const double *column, double *term) {
    (void)at;
    term[0] = column[0];
    term[1] = column[0] * column[0];
}

static double binder_ratio(const smc_circumstances *at, const double *mean, double *slope) {
    (void)at;
    slope[1] = 1 / (mean[0] * mean[0]);
    slope[0] = -2 * mean[1] * slope[1] / mean[0];
    return mean[0] > 0 ? mean[1] * slope[1] : NAN;
}

/* Of x, from the means of x and its square. */
static double variance(const smc_circumstances *at, const double *mean, double *slope) {
    (void)at;
    slope[0] = -2 * mean[0];
    slope[1] = 1;
    return mean[1] - mean[0] * mean[0];
}

static void energy(const smc_circumstances *at, const double *column, double *term) {
    *term = smc_model_energy(at->model, column);
}

/* S / sqrt V, from the first measurement's, which keeps its variance from cancelling. */
static void action_change(const smc_circumstances *at, const double *column, double *term) {
    const double change =
        smc_model_energy(at->model, column) - smc_model_energy(at->model, at->first);
    with_square(at, &(double){at->model->beta * change * sqrt(smc_model_volume(at->model))}, term);
}

static void modulus(const smc_circumstances *at, const double *column, double *term) {
    *term = sqrt(*column / smc_model_volume(at->model));
}

/* |M| / sqrt V, likewise. */
static void modulus_change(const smc_circumstances *at, const double *column, double *term) {
    with_square(at, &(double){sqrt(*column) - sqrt(*at->first)}, term);
}

static void square_a_site(const smc_circumstances *at, const double *column, double *term) {
    *term = *column * (*column / smc_model_volume(at->model));
}

/* In the order of the output. */
static const smc_definition CATALOGUE[] = {
    {{"chi", NULL, "⟨M²⟩/V, with M = Σφ"}, .column = {"chi"}},
    {{"chi_prime", NULL,
      "⟨F⟩/V, with F = |Σ exp(2πi x/L) φ|², averaged over the longest directions"},
     .column = {"chi_prime"}},
    {{"xi", NULL, "√(χ/χ′ − 1) / (2 sin(π/L)); undefined unless χ > χ′ > 0"},
     {"chi", "chi_prime"},
     .formula = correlation_length,
     .has_root = true},
    {{"E1", NULL, "The mean of φ·φ over links of length 1, whatever the action"}, .column = {"E1"}},
    {{"E2", NULL, "The same for length 2"}, .column = {"E2"}},
    {{"cluster_size", NULL,
      "The size of a single cluster; for a sweep Σ size²/V, which has the same mean"},
     .column = {"cluster_size"}},
    {{"binder", NULL, "⟨M⁴⟩/⟨M²⟩²"}, {"chi"}, with_square, .formula = binder_ratio},
    {{"specific_heat", NULL, "(⟨S²⟩ − ⟨S⟩²)/V"}, {"E1", "E2"}, action_change, .formula = variance},
    {{"energy", NULL, "⟨S⟩/(βV), also at β = 0"}, {"E1", "E2"}, .terms = energy},
    {{"magnetisation", NULL, "⟨|M|⟩/V"}, {"chi"}, .terms = modulus},
    {{"chi_connected", NULL, "(⟨M²⟩ − ⟨|M|⟩²)/V"}, {"chi"}, modulus_change, .formula = variance},
    {{"chi_improved", "improved", "χ from the clusters' moments"}, .column = {"chi_improved"}},
    {{"chi_prime_improved", "improved", "χ′ from them"}, .column = {"chi_prime_improved"}},
    {{"xi_improved", "improved", "ξ from those two"},
     {"chi_improved", "chi_prime_improved"},
     .formula = correlation_length,
     .has_root = true},
    {{"Q", "topology", "Berg and Lüscher's geometric charge; O(3) in two dimensions"},
     .column = {"Q"}},
    {{"chi_top", "topology", "⟨Q²⟩/V"}, {"Q"}, .terms = square_a_site},
    {{"G_", "correlation",
      "G(t) = (1/V) Σ_s W(s)·W(s+t) for walls W across the longest directions; its sum over all t "
      "is χ"},
     .column = {"G_"}},
    {{"m_eff_", "correlation", "The m with G(t)/G(t+1) = cosh m(L/2−t) / cosh m(L/2−t−1)"},
     {"G_", "G_"},
     .formula = effective_mass,
     .has_root = true},
};

const smc_definition *smc_definition_at(size_t index) {
    return index < SMC_COUNT(CATALOGUE) ? &CATALOGUE[index] : NULL;
}

const smc_observable_info *smc_observable_at(size_t index) {
    return index < SMC_COUNT(CATALOGUE) ? &CATALOGUE[index].info : NULL;
}
