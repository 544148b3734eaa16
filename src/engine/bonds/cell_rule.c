/* The three-site cell rule, as derived in docs/cells.md.
 *
 * The links 0-1, 1-2 and 0-2 form a frustrated triangle. The signs leave either one link
 * unsatisfied, which adds that link's cost K to the action, or all three, and then no bond is set.
 */
#include "engine/bonds/rule.h"
#include "support/base/elementary.h"

#include <math.h>
#include <string.h>

enum { LINK_01, LINK_12, LINK_02, LINKS };

/* Two cells share each short link. This is the part of its cost that belongs to this cell. */
static double shared_cost(double cost, double end, double centre) {
    const double product = fabs(end * centre);
    return product > 0 ? cost * product * (end * end / (end * end + centre * centre)) : 0;
}

/* e^x; x is capped to avoid an overflow. */
static double capped_exp(double x) {
    return smc_exp(fmin(x, 600));
}

/* The weight of the graph with one bond, on the link of cost `bonded`, relative to the state that
 * breaks the link of cost `broken`. The graph is shared with the state that breaks `other`. With
 * X, Y, Z the three states' weights minus that of the empty graph, it is (X + Y - Z)/2, clamped
 * between 0 and min(X, Y). */
static double single_bond(double broken, double other, double bonded, double empty) {
    const double x = 1 - empty;
    const double y = capped_exp(broken - other) - empty;
    const double gap =
        capped_exp(broken - fmin(other, bonded)) * (1 - smc_exp(-fabs(other - bonded)));
    const double y_minus_z = other < bonded ? gap : -gap;
    return fmax(0, fmin((x + y_minus_z) / 2, fmin(x, y)));
}

void smc_cell_probabilities(const double cost[SMC_REACH], const float a[3],
                            double probability[SMC_GRAPHS]) {
    static const unsigned bond[LINKS] = {SMC_BOND_01, SMC_BOND_12, SMC_BOND_02};
    memset(probability, 0, SMC_GRAPHS * sizeof *probability);
    const bool breaks_01 = !signbit(a[0]) != !signbit(a[1]);
    const bool breaks_12 = !signbit(a[1]) != !signbit(a[2]);
    if (breaks_01 && breaks_12) {
        probability[0] = 1;
        return;
    }
    const double k[LINKS] = {shared_cost(cost[0], a[0], a[1]), shared_cost(cost[0], a[2], a[1]),
                             fabs(cost[1] * a[0] * a[2])};
    const int broken = breaks_01 ? LINK_01 : breaks_12 ? LINK_12 : LINK_02;
    const int first = (broken + 1) % LINKS;
    const int second = (broken + 2) % LINKS;
    const double empty = smc_exp(-k[first] - k[second]);
    probability[0] = empty;
    probability[bond[first]] = single_bond(k[broken], k[second], k[first], empty);
    probability[bond[second]] = single_bond(k[broken], k[first], k[second], empty);
    probability[SMC_BOND_01 | SMC_BOND_12] =
        fmax(0, 1 - empty - probability[bond[first]] - probability[bond[second]]);
}
