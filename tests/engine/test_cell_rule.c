/* The cell rule is exact if each graph has one weight, the same in all states that allow it, and
 * each state's weights are non-negative and sum to its Boltzmann weight. No statistics here. */
#include "helpers/helpers.h"

enum { STATES = 8 };

typedef struct {
    double cost[SMC_REACH];
    float modulus[3];
} cell;

static cell random_cell(gsl_rng *rng, double beta) {
    static const double RATIOS[] = {1.0 / 16, 0.2, 1, 5};
    cell c = {{2 * beta * 4 / 3, -2 * beta * 4 / 3 * RATIOS[gsl_rng_uniform_int(rng, 4)]}, {0}};
    for (int i = 0; i < 3; i++) {
        const float uniform = (float)gsl_rng_uniform(rng);
        const float choices[] = {
            0,       1,       c.modulus[0], 1e-20F * uniform, uniform / (float)sqrt(beta + 1),
            uniform, uniform, uniform};
        c.modulus[i] = choices[gsl_rng_uniform_int(rng, SMC_COUNT(choices))];
    }
    return c;
}

static int sign_of(int state, int site) {
    return state >> site & 1 ? -1 : 1;
}

static double share(double end, double centre) {
    return end + centre > 0 ? end * end / (end * end + centre * centre) : 0.5;
}

/* -S of the cell's part of the action. */
static double log_weight(const cell *c, int state) {
    const double a[3] = {c->modulus[0], c->modulus[1], c->modulus[2]};
    return (c->cost[0] * share(a[0], a[1]) * a[0] * a[1] * sign_of(state, 0) * sign_of(state, 1) +
            c->cost[0] * share(a[2], a[1]) * a[2] * a[1] * sign_of(state, 2) * sign_of(state, 1) +
            c->cost[1] * a[0] * a[2] * sign_of(state, 0) * sign_of(state, 2)) /
           2;
}

static void probabilities_in(const cell *c, int state, double probability[SMC_GRAPHS]) {
    float a[3];
    for (int i = 0; i < 3; i++) a[i] = copysignf(c->modulus[i], (float)sign_of(state, i));
    smc_cell_probabilities(c->cost, a, probability);
}

/* Whether flipping the sites of `flipped` keeps every cluster of the graph whole. */
static bool respects(int graph, int flipped) {
    const bool splits_01 = (flipped ^ flipped >> 1) & 1;
    const bool splits_12 = (flipped >> 1 ^ flipped >> 2) & 1;
    return !(graph & SMC_BOND_01 && splits_01) && !(graph & SMC_BOND_12 && splits_12) &&
           !(graph & SMC_BOND_02 && splits_01 != splits_12);
}

/* The largest violation, relative to the weight of the heavier state of each pair. */
static double worst_violation(const cell *c) {
    double probability[STATES][SMC_GRAPHS];
    double worst = 0;
    for (int state = 0; state < STATES; state++) {
        probabilities_in(c, state, probability[state]);
        double total = 0;
        for (int graph = 0; graph < SMC_GRAPHS; graph++)
            total += probability[state][graph] >= 0 ? probability[state][graph] : INFINITY;
        worst = fmax(worst, fabs(total - 1));
    }
    for (int pair = 0; pair < STATES * STATES; pair++) {
        const int from = pair / STATES;
        const int to = pair % STATES;
        const double lighter = log_weight(c, to) - log_weight(c, from);
        for (int graph = 0; graph < SMC_GRAPHS && lighter <= 0; graph++)
            if (respects(graph, from ^ to))
                worst = fmax(
                    worst, fabs(probability[from][graph] - exp(lighter) * probability[to][graph]));
    }
    return worst;
}

static const double BETAS[] = {0, 1e-9, 0.3, 1.7, 10, 300, 1e4};

START_TEST(weights_are_exact) {
    gsl_rng *rng = test_rng((unsigned long)_i);
    double worst = 0;
    for (int i = 0; i < 20000; i++) {
        const cell c = random_cell(rng, BETAS[_i]);
        worst = fmax(worst, worst_violation(&c));
    }
    ck_assert_double_lt(worst, 1e-14 * (10 + 10 * BETAS[_i]));
    gsl_rng_free(rng);
}
END_TEST

/* The table of docs/cells.md, as written there. */
START_TEST(weights_follow_the_documented_table) {
    gsl_rng *rng = test_rng(7);
    double worst = 0;
    for (int i = 0; i < 20000; i++) {
        const cell c = random_cell(rng, 0.8);
        const double a = expm1(log_weight(&c, 0) - log_weight(&c, 2));
        const double b = expm1(log_weight(&c, 1) - log_weight(&c, 2));
        const double d = expm1(log_weight(&c, 4) - log_weight(&c, 2));
        const double g02 = fmax(0, fmin((b + d - a) / 2, fmin(b, d)));
        double equal[SMC_GRAPHS];
        double first_differs[SMC_GRAPHS];
        probabilities_in(&c, 0, equal);
        probabilities_in(&c, 1, first_differs);
        worst = fmax(worst, fabs(first_differs[SMC_BOND_02] - g02 / (1 + b)));
        worst = fmax(worst, fabs(equal[SMC_BOND_12] - fmin(b - g02, a) / (1 + a)));
        worst = fmax(worst, fabs(equal[SMC_BOND_01] - fmin(d - g02, a) / (1 + a)));
    }
    ck_assert_double_lt(worst, 1e-9);
    gsl_rng_free(rng);
}
END_TEST

/* Each graph owns one part of the unit interval, as long as its probability. */
START_TEST(graphs_are_picked_with_those_probabilities) {
    enum { POINTS = 4096 };
    gsl_rng *rng = test_rng((unsigned long)_i);
    double worst = 0;
    for (int i = 0; i < 200; i++) {
        const cell c = random_cell(rng, BETAS[_i]);
        const float a[3] = {i & 1 ? -c.modulus[0] : c.modulus[0], c.modulus[1],
                            i & 2 ? -c.modulus[2] : c.modulus[2]};
        double rest[SMC_GRAPHS];
        smc_cell_probabilities(c.cost, a, rest);
        for (int k = 0; k < POINTS; k++)
            rest[smc_cell_graph(c.cost, a, (k + 0.5) / POINTS)] -= 1.0 / POINTS;
        for (int graph = 0; graph < SMC_GRAPHS; graph++) worst = fmax(worst, fabs(rest[graph]));
    }
    ck_assert_double_le(worst, 1.0 / POINTS);
    gsl_rng_free(rng);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, weights_are_exact, BETAS);
    tcase_add_test(tests, weights_follow_the_documented_table);
    ADD_LOOP(tests, graphs_are_picked_with_those_probabilities, BETAS);
}
