/* Elementary functions in double precision with the same bits on every machine.
 *
 * The C library picks its own by CPU, and they differ in the last bit, so they stay out of the
 * Markov chain. These use only + - * /, and are good to a few units in the last place. */
#ifndef SMC_BASE_ELEMENTARY_H
#define SMC_BASE_ELEMENTARY_H

#include <stdint.h>

#define SMC_PI 3.14159265358979323846
#define SMC_LN2 0.69314718055994530942

double smc_exp(double x); /* x <= 700; 0 below -700 */
double smc_log(double x); /* x > 0 */

/* Cosine and sine of 2 pi k / n, for k < n. */
void smc_unit_root(uint32_t k, uint32_t n, double *cosine, double *sine);

#endif
