/* Which kind of transition the runs show, if any. */
#include "model/order.h"
#include "studies/critical/finding.h"
#include "studies/critical/peaks.h"
#include "support/base/plain_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void smc_finding_conclude(smc_finding *finding, const char *verdict, const char *format, ...) {
    smc_transition *t = &finding->shown;
    t->verdict = verdict;
    t->beta_c = t->t_c = t->nu = t->eta = t->xi_over_side = t->binder = (smc_value){NAN, NAN};
    t->fits = 0;
    va_list arguments;
    va_start(arguments, format);
    const locale_t host = smc_locale_make_plain();
    (void)vsnprintf(finding->summary, sizeof finding->summary, format, arguments);
    smc_locale_restore(host);
    va_end(arguments);
}

void smc_finding_ask_to_extend(smc_finding *finding, bool higher, const char *evidence) {
    const smc_pool_info *largest = &finding->pool[finding->pools - 1].info;
    finding->shown.extend = higher ? "higher_beta" : "lower_beta";
    smc_finding_conclude(finding, "no_crossing",
                         "%s. Extend the scan to %s beta (%s temperature) than %.9g.", evidence,
                         higher ? "higher" : "lower", higher ? "lower" : "higher",
                         higher ? largest->last_beta : largest->first_beta);
}

/* First order */

/* Runs that are too short to pass between two phases show one peak. */
static bool could_show_both(const smc_pool *pool) {
    for (size_t k = 0; k + 1 < pool->density.states; k++)
        if (!pool->density.state[k].joins_next) return false;
    return !pool->doubt[SMC_WARN_SHORT].runs && !pool->doubt[SMC_WARN_DRIFT].runs;
}

/* The barrier between two phases grows with the size (Lee and Kosterlitz, 1990). A continuous
 * transition may have a shallow one, or one that larger lattices lose. */
static bool shows_two_phases(smc_finding *finding) {
    static const double SHALLOW = 0.1;
    const smc_pool *witness = NULL;
    smc_peaks seen = {0};
    for (const smc_pool *pool = finding->pool; pool < finding->pool + finding->pools; pool++) {
        const smc_peaks next = smc_find_peaks(pool);
        const double error = hypot(next.barrier.error, seen.barrier.error);
        if (!isnan(next.beta) && could_show_both(pool) &&
            next.barrier.mean < seen.barrier.mean - 3 * error)
            witness = NULL;
        else if (next.barrier.mean > fmax(SHALLOW, 4 * next.barrier.error))
            witness = pool, seen = next;
    }
    if (witness)
        smc_finding_conclude(
            finding, "first_order",
            "The energy is doubly peaked for L = %.0f near beta = %.6g, at %.4g and %.4g a site, "
            "with a barrier of ln(peak/valley) = %s. The transition is of first order, or too near "
            "that to give exponents at these sizes.",
            witness->info.side, seen.beta, seen.energy[0], seen.energy[1],
            smc_spell(seen.barrier).text);
    return witness != NULL;
}

static bool is_metastable(smc_finding *finding) {
    for (const smc_pool *pool = finding->pool; pool < finding->pool + finding->pools; pool++) {
        if (!pool->doubt[SMC_WARN_METASTABLE].runs || !pool->model.kind->may_be_first_order)
            continue;
        smc_finding_conclude(finding, "first_order",
                             "For L = %.0f a hot and a cold start settle at different energies, so "
                             "two phases coexist and the transition is of first order. Smaller "
                             "lattices, which pass between them, show its doubly peaked energy.",
                             pool->info.side);
        return true;
    }
    return false;
}

/* Crossings */

/* The larger size that is nearest to twice this one. */
static const smc_pool *partner(const smc_finding *finding, const smc_pool *small) {
    const smc_pool *best = small + 1;
    const double twice = 2 * small->info.side;
    while (best + 1 < finding->pool + finding->pools &&
           best[1].info.side * best->info.side < twice * twice)
        best++;
    return best;
}

/* What the leading ratio shows. Its crossings come first. */
typedef struct {
    size_t crossings;
    const smc_crossing *near; /* the crossing to start from, or NULL */
    smc_meeting meeting;      /* without one: how the largest telling pair meets, */
    smc_crossing pair;        /* and which that is */
} overview;

static overview cross_pairs(smc_finding *finding, const smc_ratio *ratio) {
    overview seen = {.meeting = SMC_NOTHING_SHARED};
    for (const smc_pool *small = finding->pool; small + 1 < finding->pool + finding->pools;
         small++) {
        smc_crossing *next = &finding->crossing[finding->shown.crossings];
        const smc_meeting meeting = smc_find_crossing(small, partner(finding, small), ratio, next);
        if (meeting < SMC_ALIKE || meeting <= seen.meeting)
            seen.meeting = meeting, seen.pair = *next;
        if (meeting != SMC_CROSSES) continue;
        if (!seen.near || next->large_side > seen.near->large_side) seen.near = next;
        finding->shown.crossings++;
        seen.crossings++;
    }
    return seen;
}

static overview find_crossings(smc_finding *finding) {
    const overview of_length = cross_pairs(finding, &smc_ratios[SMC_XI_OVER_SIDE]);
    const overview of_binder = cross_pairs(finding, &smc_ratios[SMC_BINDER]);
    return of_length.meeting == SMC_NOTHING_SHARED ? of_binder : of_length;
}

static void explain_gap(smc_finding *finding, const smc_crossing *pair) {
    smc_error reason = {"the runs give no curve"};
    for (const smc_pool *pool = finding->pool; pool < finding->pool + finding->pools; pool++) {
        const bool in_pair =
            pool->info.side == pair->small_side || pool->info.side == pair->large_side;
        if (!in_pair || smc_pool_at(pool, pair->beta.mean).coverage == SMC_COVERED) continue;
        smc_pool_explain(pool, pair->beta.mean, &reason);
        smc_error_prefix(&reason, "L = %.0f", pool->info.side);
    }
    smc_finding_conclude(finding, "no_overlap",
                         "The curves cross near beta = %.6g, but for %s. If closer runs do not "
                         "help, the energy jumps, as at a first-order transition.",
                         pair->beta.mean, reason.message);
}

static void explain_no_crossing(smc_finding *finding, const overview *seen) {
    if (is_metastable(finding)) return;
    char evidence[256] = "";
    if (isnan(seen->pair.beta.mean))
        smc_append(
            evidence, sizeof evidence,
            "L = %.0f is nowhere %s ordered than L = %.0f, so there is no crossing in the range",
            seen->pair.large_side, seen->meeting == SMC_DISORDERED ? "more" : "less",
            seen->pair.small_side);
    else
        smc_append(evidence, sizeof evidence,
                   "L = %.0f and %.0f come together near beta = %.4g, but do not clearly cross; "
                   "longer runs may tell",
                   seen->pair.small_side, seen->pair.large_side, seen->pair.beta.mean);
    if (seen->meeting == SMC_CROSSES_UNSEEN)
        explain_gap(finding, &seen->pair);
    else if (seen->meeting == SMC_NOTHING_SHARED)
        smc_finding_conclude(
            finding, "no_overlap",
            "No two sizes have curves at the same beta. Run them at the same values, or longer.");
    else if (seen->meeting == SMC_ALIKE)
        smc_finding_conclude(finding, "no_crossing",
                             "The curves of the sizes agree within their errors, so there is no "
                             "crossing to see. Run longer, or over a wider range.");
    else
        smc_finding_ask_to_extend(finding, seen->meeting == SMC_DISORDERED, evidence);
}

/* The decision */

/* Mermin and Wagner, and in one dimension Landau. */
static bool cannot_order(const smc_model *model) {
    return model->dim == 1 ||
           (model->dim == 2 && smc_model_is_continuous(model) && model->components > 2);
}

static bool is_ruled_out(smc_finding *finding) {
    const smc_model *model = &finding->pool->model;
    if (shows_two_phases(finding)) return true;
    if (model->field != 0 && !smc_model_has_wavevector(model))
        smc_finding_conclude(finding, "field",
                             "A field gives the spins a mean at every beta, so the ratios at "
                             "momentum 0 cannot mark a transition. Scan without it.");
    else if (cannot_order(model))
        smc_finding_conclude(finding, "drift",
                             "There is no transition: %s cannot order at any finite beta. "
                             "Crossings drift to ever higher beta as the size grows, or are noise.",
                             model->dim == 1 ? "a chain"
                                             : "O(N) spins with N > 2 in two dimensions");
    return finding->shown.verdict != NULL;
}

/* Baxter (1973) in two dimensions; in more, by simulations and mean-field theory. */
static bool is_known_to_jump(const smc_model *model) {
    return model->kind->may_be_first_order && model->channels > (model->dim == 2 ? 4 : 2) &&
           !smc_model_has_negative_coupling(model);
}

static bool fit_continuous(smc_finding *finding, const overview *seen) {
    const smc_model *model = &finding->pool->model;
    const bool marginal =
        model->dim == 4 || (model->kind->may_be_first_order && model->channels == 4);
    const bool apart = (seen->meeting == SMC_DISORDERED || seen->meeting == SMC_ORDERED) &&
                       isnan(seen->pair.beta.mean);
    if (apart && !smc_notes_add(&finding->warnings,
                                "L = %.0f and %.0f do not cross in their range, though smaller "
                                "sizes do; extend it to %s beta, to rule out a drift",
                                seen->pair.small_side, seen->pair.large_side,
                                seen->meeting == SMC_DISORDERED ? "higher" : "lower"))
        return false;
    return smc_finding_fit_powers(finding, seen->near) &&
           (!marginal || smc_notes_add(&finding->warnings,
                                       "this model has logarithmic corrections, which the fit "
                                       "lacks, so its exponents are only effective ones"));
}

bool smc_finding_decide(smc_finding *finding) {
    finding->shown.crossing = finding->crossing =
        calloc(SMC_RATIOS * finding->pools, sizeof *finding->crossing);
    if (!finding->crossing) return false;
    const overview seen = find_crossings(finding);
    const smc_model *model = &finding->pool->model;
    if (is_ruled_out(finding)) return true;
    if (model->dim == 2 && smc_model_is_continuous(model)) return smc_finding_fit_jump(finding);
    if (!seen.near && smc_order_is_unseen(model))
        smc_finding_conclude(finding, "no_crossing",
                             "These couplings favour an order that momentum 0 does not see. Scan "
                             "with the `wavevector` that the scan's notice names.");
    else if (finding->pools > 1 && !seen.near)
        explain_no_crossing(finding, &seen);
    else if (finding->pools < SMC_FEWEST_SIZES)
        smc_finding_conclude(
            finding, "too_few_sizes",
            "There %s of this shape; a crossing needs two, and a fit three or more.",
            finding->pools > 1 ? "are only two sizes" : "is only one size");
    else if (smc_crossings_drift(finding->crossing, seen.crossings))
        smc_finding_conclude(
            finding, "drift",
            "The crossings drift with the size, as far as beta = %s, and do not slow down. There "
            "is no transition here, or these sizes are too small to show it.",
            smc_spell(finding->crossing[seen.crossings - 1].beta).text);
    else if (is_known_to_jump(model))
        smc_finding_conclude(finding, "first_order",
                             "The curves cross at beta = %s, but this Potts ferromagnet has a "
                             "first-order transition. These runs are too small or too short to "
                             "show its doubly peaked energy, and their exponents would mislead.",
                             smc_spell(seen.near->beta).text);
    else
        return fit_continuous(finding, &seen);
    return true;
}
