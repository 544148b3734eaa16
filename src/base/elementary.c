#include "base/elementary.h"

#include <math.h>

double smc_exp(double x) {
    if (x < -700) return 0;
    static const double inverse[] = {1,        1.0 / 2,  1.0 / 3, 1.0 / 4, 1.0 / 5,
                                     1.0 / 6,  1.0 / 7,  1.0 / 8, 1.0 / 9, 1.0 / 10,
                                     1.0 / 11, 1.0 / 12, 1.0 / 13};
    /* ln 2 in two parts, the first so short that its product with n is exact. */
    const double n = floor(x / SMC_LN2 + 0.5);
    const double r = (x - n * 0x1.62e42feep-1) - n * 0x1.a39ef35793c76p-33;
    double sum = 1;
    for (int k = 12; k >= 0; k--) sum = 1 + sum * (r * inverse[k]);
    return ldexp(sum, (int)n);
}

double smc_log(double x) {
    int exponent = 0;
    double mantissa = frexp(x, &exponent);
    if (mantissa < 0.70710678) {
        mantissa *= 2;
        exponent--;
    }
    /* ln m = 2 artanh s */
    const double s = (mantissa - 1) / (mantissa + 1);
    double sum = 0;
    for (int k = 21; k >= 1; k -= 2) sum = sum * (s * s) + 1.0 / k;
    return exponent * SMC_LN2 + 2 * s * sum;
}

void smc_unit_root(uint32_t k, uint32_t n, double *cosine, double *sine) {
    const int64_t quarters = (8 * (int64_t)k + n) / (2 * (int64_t)n); /* nearest to 4k/n */
    const double x = SMC_PI / 2 * (double)(4 * (int64_t)k - quarters * n) / n;
    double c = 1;
    double s = 1;
    for (int m = 18; m >= 2; m -= 2) {
        c = 1 - c * x * x / (m * (m - 1));
        s = 1 - s * x * x / (m * (m + 1));
    }
    const double turned[4] = {c, -s * x, -c, s * x};
    *cosine = turned[quarters % 4];
    *sine = turned[(quarters + 3) % 4];
}
