#include "bonds/rule.h"

#include "base/elementary.h"

#include <math.h>

/* A bound on the vector kernel's error, as a probability. Its uniform number is off by up to 2^-17,
 * and each power of 2 by 4e-6, of which a threshold holds two for each unit of weight. A projection
 * in single precision is off by up to (N + 1) 2^-24, which the cost multiplies: twice for a link,
 * and for a cell, whose shares also change, under eight times. */
static double rough_tolerance(const smc_model *model, const smc_rule *rule) {
    const double cost = model->colours ? 0 : fabs(rule->cost[0]) + fabs(rule->cost[1]);
    const double exponent_error = cost * (model->components + 1) * 0x1p-24;
    return 0x1p-17 + 1e-5 + (rule->kind == SMC_RULE_CELLS ? 8 : 2) * exponent_error;
}

smc_rule smc_rule_make(const smc_model *model, bool cells, uint64_t seed, uint64_t tick) {
    double coupling[SMC_REACH];
    const double beta = smc_model_scaled(model, coupling);
    const bool two_couplings = coupling[1] != 0;
    smc_rule rule = {.kind = SMC_RULE_LINKS,
                     .colours = model->colours,
                     .leading = smc_stream_for(seed, tick, SMC_FOR_BOND),
                     .tail = smc_stream_for(seed, tick, SMC_FOR_BOND_TAIL)};
    if (model->colours) rule.kind = SMC_RULE_POTTS;
    if (cells && two_couplings) rule.kind = SMC_RULE_CELLS;
    rule.reach = two_couplings ? 2 : 1;
    for (int k = 0; k < SMC_REACH; k++) {
        rule.cost[k] = (model->colours ? 1 : 2) * beta * coupling[k];
        rule.exponent[k] = (float)(rule.cost[k] * (-1 / SMC_LN2));
    }
    rule.tolerance = (float)rough_tolerance(model, &rule);
    return rule;
}

float smc_rule_value(const smc_rule *rule, const float *spin, size_t pitch, int components) {
    if (rule->kind == SMC_RULE_POTTS) return *spin;
    double sum = 0;
    for (int c = 0; c < components; c++) sum += (double)rule->axis[c] * spin[(size_t)c * pitch];
    return (float)sum;
}

double smc_rule_uniform(const smc_rule *rule, uint32_t site, int mu, uint16_t leading) {
    const uint64_t tail = smc_stream_bits(smc_stream_skip(rule->tail, (uint32_t)mu), site);
    return (double)((uint64_t)leading << 37 | tail >> 27) * 0x1p-53;
}

int smc_potts_partner(int colours, int pairing, int colour) {
    const int ring = smc_potts_pairings(colours);
    if (colour == ring) return (pairing % 2 ? pairing + ring : pairing) / 2;
    const int partner = (pairing + ring - colour) % ring;
    return partner == colour && ring < colours ? ring : partner;
}

/* What the action would gain if one end of the link were flipped. */
static double cost_of_breaking(const smc_rule *rule, int k, float a, float b) {
    const double cost = rule->cost[k];
    if (rule->kind != SMC_RULE_POTTS) return cost * a * b;
    if (a == b) return cost;
    return smc_potts_partner(rule->colours, rule->pairing, (int)a) == (int)b ? -cost : 0;
}

/* Equations 9 and 10 of the paper in one: P(no bond) = exp(min(0, -cost)). */
static double stays_open(const smc_rule *rule, int k, float a, float b) {
    const double cost = cost_of_breaking(rule, k, a, b);
    return cost > 0 ? smc_exp(-cost) : 1;
}

/* The short link cuts the unit interval in two, and the long link cuts both parts in one ratio. So
 * the two bonds are independent, for the price of one random number. */
static unsigned link_graph(const smc_rule *rule, const float value[3], double uniform) {
    const double near = stays_open(rule, 0, value[0], value[1]);
    const double far = stays_open(rule, 1, value[0], value[2]);
    if (uniform < near) return uniform < near * far ? 0 : SMC_BOND_02;
    return uniform < 1 - (1 - near) * (1 - far) ? SMC_BOND_01 : SMC_BOND_01 | SMC_BOND_02;
}

static unsigned cell_graph(const smc_rule *rule, const float a[3], double uniform) {
    /* The vector kernel lays the graphs out on the unit interval in the same order. */
    static const unsigned order[] = {0, SMC_BOND_01, SMC_BOND_12, SMC_BOND_02,
                                     SMC_BOND_01 | SMC_BOND_12};
    double probability[SMC_GRAPHS];
    smc_cell_probabilities(rule->cost, a, probability);
    unsigned graph = 0;
    for (size_t i = 0; i < SMC_COUNT(order) && uniform >= 0; i++) {
        if (probability[order[i]] > 0) graph = order[i];
        uniform -= probability[order[i]];
    }
    return graph;
}

unsigned smc_rule_graph(const smc_rule *rule, const float value[3], double uniform) {
    return rule->kind == SMC_RULE_CELLS ? cell_graph(rule, value, uniform)
                                        : link_graph(rule, value, uniform);
}
