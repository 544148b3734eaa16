#include "data/statistics/outliers.h"

#include "data/statistics/sample.h"

#include <math.h>
#include <string.h>

enum { MOST_OUTLIERS = 8, FEWEST_VALUES = 30, FEWEST_EVENTS = 20 };

/* Keeps the largest in falling order. */
static void keep_largest(double distance, double largest[MOST_OUTLIERS + 1]) {
    size_t at = MOST_OUTLIERS;
    if (distance <= largest[at]) return;
    for (; at > 0 && largest[at - 1] < distance; at--) largest[at] = largest[at - 1];
    largest[at] = distance;
}

/* Whether a gap follows the few largest values, and they lie ten standard deviations of the rest
 * from the mean. That almost never happens in a tail that falls exponentially or faster. */
static bool has_gap(const double largest[MOST_OUTLIERS + 1], double squares, double count) {
    for (size_t i = 0; i < MOST_OUTLIERS; i++) {
        squares -= largest[i] * largest[i];
        /* The outliers also pull the mean away from the rest. */
        const double pull = (double)(i + 1) / count;
        if (largest[i] > 3 * largest[i + 1] &&
            largest[i] * largest[i] > 100 * (squares / count - pull * pull))
            return true;
    }
    return false;
}

smc_extremes smc_extremes_of(const double *value, size_t count) {
    smc_extremes found = {0, false, false};
    const smc_centring centre = smc_centring_of((smc_sample){value, &count, 1});
    if (count < FEWEST_VALUES || !(centre.spread > 0) || !isfinite(centre.spread)) return found;
    double largest[MOST_OUTLIERS + 1] = {0};
    double squares = 0;
    double fourths = 0;
    for (size_t i = 0; i < count; i++) {
        const double distance = fabs(value[i] - centre.mean) / centre.spread;
        if (distance > largest[0]) found.farthest = i;
        keep_largest(distance, largest);
        squares += distance * distance;
        fourths += distance * distance * (distance * distance);
    }
    /* How many equal events would give these two moments: a third of all values if they are
     * Gaussian, and a ninth if exponential. */
    const double events = squares * squares / fourths;
    found.outlier = has_gap(largest, squares, (double)count);
    found.rare_events = events < FEWEST_EVENTS && events < (double)count / 50;
    return found;
}

/* How many values from `first` on are too varied to recur by chance, or 0. A value that is among
 * the last few may come from a small set, and so counts little. */
static size_t significant_length(const double *value, size_t first, size_t end) {
    enum { RECENT = 8, NEW_VALUE = 16, ENOUGH = 256 };
    size_t information = 0;
    for (size_t i = first + RECENT; i < end; i++) {
        size_t back = 1;
        while (back <= RECENT && value[i - back] != value[i]) back++;
        information += back > RECENT ? NEW_VALUE : back > 1;
        if (information >= ENOUGH) return i + 1 - first;
    }
    return 0;
}

smc_repeat smc_repeat_in(const double *value, size_t count) {
    enum { ANCHORS = 32, LONGEST = 4096 };
    for (size_t anchor = 0; anchor < ANCHORS; anchor++) {
        size_t first = count / ANCHORS * anchor;
        const size_t length = significant_length(value, first, SMC_MIN(count, first + LONGEST));
        for (size_t again = first + length; length > 0 && again + length <= count; again++) {
            if (value[again] != value[first] ||
                value[again + length - 1] != value[first + length - 1] ||
                memcmp(value + again, value + first, length * sizeof *value) != 0)
                continue;
            for (; first > 0 && value[first - 1] == value[again - 1]; first--) again--;
            return (smc_repeat){first, again};
        }
    }
    return (smc_repeat){0, 0};
}
