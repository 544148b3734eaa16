#include "support/base/elementary.h"

#include <math.h>
#include <string.h>

/* 2^n e^r with |r| <= ln(2)/2. The terms of the Taylor series go in pairs, for speed. */
double smc_exp(double x) {
    if (x < -700) return 0;
    const double n = (x * (1 / SMC_LN2) + 0x1.8p52) - 0x1.8p52;
    /* ln 2 in two parts, the first so short that its product with n is exact. */
    const double r = (x - n * 0x1.62e42feep-1) - n * 0x1.a39ef35793c76p-33;
    const double r2 = r * r;
    const double r4 = r2 * r2;
    const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const double high =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    const uint64_t bits = (uint64_t)((int64_t)n + 1023) << 52;
    double power = 0;
    memcpy(&power, &bits, sizeof power);
    return power * (1 + (r + r2 * (low + r4 * (middle + r4 * high))));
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
