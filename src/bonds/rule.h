/* Bond rules: which links of three sites in a row, (x, x+mu, x+2mu), are frozen.
 *
 * The functions here define the rules, in double precision. The vector kernel only settles the
 * cases that are clear from a rough calculation and 16 random bits, and asks here otherwise.
 * A rule sees one value a site: the projection a = r.phi, or the Potts colour. */
#ifndef SMC_BONDS_RULE_H
#define SMC_BONDS_RULE_H

#include "lattice/model.h"
#include "rng/stream.h"

/* A graph on the three sites is a set of these. */
enum { SMC_BOND_01 = 1, SMC_BOND_02 = 2, SMC_BOND_12 = 4, SMC_GRAPHS = 8 };

typedef enum { SMC_RULE_LINKS, SMC_RULE_CELLS, SMC_RULE_POTTS } smc_rule_kind;

typedef struct {
    smc_rule_kind kind;
    int reach;              /* of the longest link that has a coupling */
    double cost[SMC_REACH]; /* what breaking a link adds to S: 2 beta c, or beta c for Potts */
    float axis[SMC_MAX_COMPONENTS]; /* r */
    int colours;
    int pairing; /* see smc_potts_partner */
    smc_stream leading, tail;
    /* For the vector kernel: -cost / ln 2, and how far its rough probabilities may be off. */
    float exponent[SMC_REACH], tolerance;
} smc_rule;

/* The rule for one update; the caller adds the axis or the pairing. Cells with c2 = 0 are plain
 * links. */
smc_rule smc_rule_make(const smc_model *model, bool cells, uint64_t seed, uint64_t tick);

/* The value that the rule sees, for a spin whose components are `pitch` floats apart. */
float smc_rule_value(const smc_rule *rule, const float *spin, size_t pitch, int components);

/* One uniform number picks the graph. */
unsigned smc_rule_graph(const smc_rule *rule, const float value[3], double uniform);

/* The uniform number for direction mu at a site, given its leading 16 bits. */
double smc_rule_uniform(const smc_rule *rule, uint32_t site, int mu, uint16_t leading);

/* The probability of each graph under the cell rule. */
void smc_cell_probabilities(const double cost[SMC_REACH], const float a[3],
                            double probability[SMC_GRAPHS]);

static inline bool smc_cell_rule_applies(const smc_model *model) {
    return !model->colours && model->coupling[0] > 0 && model->coupling[1] <= 0;
}

/* Colours are paired as in a round-robin tournament, so that every pair meets in exactly one of
 * the smc_potts_pairings(q) rounds. With odd q one colour is its own partner. */
static inline int smc_potts_pairings(int colours) {
    return colours % 2 ? colours : colours - 1;
}
int smc_potts_partner(int colours, int pairing, int colour);

#endif
