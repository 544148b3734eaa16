/* Small things that every module uses. */
#ifndef SMC_BASE_COMMON_H
#define SMC_BASE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* For bodies that are specialised by calling them with constant arguments. Under sanitizers so many
 * copies take minutes to compile, and SMC_QUICK_BUILD leaves the choice to the compiler. */
#ifdef SMC_QUICK_BUILD
#define SMC_INLINE static inline
#else
#define SMC_INLINE static inline __attribute__((always_inline))
#endif
#define SMC_RARELY(condition) __builtin_expect(!!(condition), 0)
#define SMC_PREFETCH(address) __builtin_prefetch(address, 0, 2) /* into the L2 cache */
#define SMC_COUNT(array) (sizeof(array) / sizeof *(array))
#define SMC_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SMC_MAX(a, b) ((a) > (b) ? (a) : (b))

enum { SMC_CACHE_LINE = 64 };

__extension__ typedef __int128 smc_int128;

/* The same as a cast, but avoids its library call if the number fits 64 bits. */
static inline double smc_wide_to_real(smc_int128 value) {
    return value == (int64_t)value ? (double)(int64_t)value : (double)value;
}

static inline double smc_dot(const double *a, const double *b, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

static inline uint64_t smc_divide_up(uint64_t count, uint64_t unit) {
    return count / unit + (count % unit != 0);
}

#endif
