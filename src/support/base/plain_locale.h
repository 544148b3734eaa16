/* The C locale for the calling thread alone, so that the host's locale never affects a number. */
#ifndef SMC_BASE_PLAIN_LOCALE_H
#define SMC_BASE_PLAIN_LOCALE_H

#include <locale.h>

/* Returns what smc_locale_restore takes. For "C", newlocale allocates nothing. */
static inline locale_t smc_locale_make_plain(void) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : plain;
}

static inline void smc_locale_restore(locale_t host) {
    if (host) freelocale(uselocale(host));
}

#endif
