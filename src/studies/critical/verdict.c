/* Which kind of transition the runs show, if any. */
#include "model/order.h"
#include "studies/critical/peaks.h"
#include "studies/critical/search.h"

#include <stdlib.h>

/* Runs that are too short to tunnel between two phases show only one peak in the energy. */
static bool could_show_both_phases(const smc_multihistogram *lattice) {
    for (size_t k = 0; k + 1 < lattice->density.states; k++)
        if (!lattice->density.state[k].joins_next) return false;
    return !lattice->run_warning[SMC_WARN_SHORT].runs && !lattice->run_warning[SMC_WARN_DRIFT].runs;
}

/* The barrier between two phases grows with the size (Lee and Kosterlitz, 1990). A continuous
 * transition may have a shallow one, or one that vanishes on larger lattices. */
static bool shows_two_phases(smc_search *search) {
    static const double SHALLOW = 0.1;
    const smc_multihistogram *largest = NULL;
    smc_peaks seen = {0};
    for (const smc_multihistogram *lattice = search->begin; lattice < search->end; lattice++) {
        const smc_peaks next = smc_find_peaks(lattice);
        const double error = hypot(next.barrier.error, seen.barrier.error);
        if (!isnan(next.beta) && could_show_both_phases(lattice) &&
            next.barrier.mean < seen.barrier.mean - 3 * error)
            largest = NULL;
        else if (next.barrier.mean > fmax(SHALLOW, 4 * next.barrier.error))
            largest = lattice, seen = next;
    }
    if (largest)
        smc_search_conclude(
            search, "first_order",
            "The energy is doubly peaked for L = %.0f near beta = %.6g, at %.4g and %.4g per site, "
            "with a barrier of ln(peak/valley) = %s. The transition is of first order, or too "
            "close "
            "to first order to give exponents at these sizes.",
            largest->info.side, seen.beta, seen.energy[0], seen.energy[1],
            smc_as_text(seen.barrier).text);
    return largest != NULL;
}

static bool is_metastable(smc_search *search) {
    if (!search->begin->model.kind->may_be_first_order) return false;
    for (const smc_multihistogram *lattice = search->begin; lattice < search->end; lattice++) {
        if (!lattice->run_warning[SMC_WARN_METASTABLE].runs) continue;
        smc_search_conclude(search, "first_order",
                            "For L = %.0f a hot and a cold start settle at different energies, so "
                            "two phases coexist and the transition is of first order. Smaller "
                            "lattices, which tunnel between them, show the doubly peaked energy.",
                            lattice->info.side);
        return true;
    }
    return false;
}

/* The larger size that is nearest to twice this one. */
static const smc_multihistogram *partner(const smc_search *search,
                                         const smc_multihistogram *small) {
    const smc_multihistogram *best = small + 1;
    const double twice = 2 * small->info.side;
    while (best + 1 < search->end && best[1].info.side * best->info.side < twice * twice) best++;
    return best;
}

/* The crossings of one ratio. Those of xi/L come first in the search's list. */
typedef struct {
    size_t crossings;
    const smc_crossing *near; /* the crossing to start from, or NULL */
    smc_crossing_kind kind;   /* if none, the result for the largest sizes whose curves differ */
    smc_crossing pair;        /* the sizes of that pair */
} crossing_list;

static crossing_list cross_pairs(smc_search *search, const smc_ratio *ratio) {
    crossing_list seen = {.kind = SMC_NO_COMMON_BETA};
    for (const smc_multihistogram *small = search->begin; small + 1 < search->end; small++) {
        smc_crossing *next = &search->crossing[search->result.crossings];
        const smc_crossing_kind kind =
            smc_find_crossing(small, partner(search, small), ratio, next);
        if (kind < SMC_EQUAL || kind <= seen.kind) seen.kind = kind, seen.pair = *next;
        if (kind != SMC_CROSSES) continue;
        if (!seen.near || next->large_side > seen.near->large_side) seen.near = next;
        search->result.crossings++;
        seen.crossings++;
    }
    return seen;
}

static crossing_list find_crossings(smc_search *search) {
    const crossing_list of_length = cross_pairs(search, &smc_ratios[SMC_XI_OVER_SIDE]);
    const crossing_list of_binder = cross_pairs(search, &smc_ratios[SMC_BINDER]);
    return of_length.kind == SMC_NO_COMMON_BETA ? of_binder : of_length;
}

static void explain_gap(smc_search *search, const smc_crossing *pair) {
    smc_error reason = {"the runs give no curve"};
    for (const smc_multihistogram *lattice = search->begin; lattice < search->end; lattice++) {
        const bool in_pair =
            lattice->info.side == pair->small_side || lattice->info.side == pair->large_side;
        if (!in_pair || smc_ensemble_at(lattice, pair->beta.mean).coverage == SMC_COVERED) continue;
        smc_explain_no_overlap(lattice, pair->beta.mean, &reason);
        smc_error_prefix(&reason, "L = %.0f", lattice->info.side);
    }
    smc_search_conclude(search, "no_overlap",
                        "The curves cross near beta = %.6g, but for %s. If closer runs do not "
                        "help, the energy is discontinuous, as at a first-order transition.",
                        pair->beta.mean, reason.message);
}

static void explain_no_crossing(smc_search *search, const crossing_list *seen) {
    if (is_metastable(search)) return;
    char evidence[256] = "";
    if (isnan(seen->pair.beta.mean))
        smc_append(evidence, sizeof evidence,
                   "L = %.0f is not %s ordered than L = %.0f at any beta, so there is no crossing "
                   "in the range",
                   seen->pair.large_side, seen->kind == SMC_DISORDERED ? "more" : "less",
                   seen->pair.small_side);
    else
        smc_append(evidence, sizeof evidence,
                   "L = %.0f and %.0f come together near beta = %.4g, but do not clearly cross; "
                   "longer runs may decide",
                   seen->pair.small_side, seen->pair.large_side, seen->pair.beta.mean);
    if (seen->kind == SMC_CROSSES_IN_GAP)
        explain_gap(search, &seen->pair);
    else if (seen->kind == SMC_NO_COMMON_BETA)
        smc_search_conclude(
            search, "no_overlap",
            "No two sizes have curves at the same beta. Run them at the same values, or longer.");
    else if (seen->kind == SMC_EQUAL)
        smc_search_conclude(search, "no_crossing",
                            "The curves of all sizes agree within their errors, so no crossing "
                            "can be located. Run longer, or over a wider range.");
    else
        smc_search_ask_to_extend(search, seen->kind == SMC_DISORDERED, evidence);
}

/* By the Mermin-Wagner theorem, and in one dimension by Landau's argument. */
static bool cannot_order(const smc_model *model) {
    return model->dim == 1 ||
           (model->dim == 2 && smc_model_is_continuous(model) && model->components > 2);
}

static bool has_no_continuous_transition(smc_search *search) {
    const smc_model *model = &search->begin->model;
    if (shows_two_phases(search)) return true;
    if (model->field != 0 && !smc_model_has_wavevector(model))
        smc_search_conclude(search, "field",
                            "A field gives a magnetisation at every beta, so the ratios at "
                            "momentum 0 cannot mark a transition. Scan without the field.");
    else if (cannot_order(model))
        smc_search_conclude(search, "drift",
                            "There is no transition: %s cannot order at any finite beta. "
                            "Crossings drift to ever higher beta as the size grows, or are noise.",
                            model->dim == 1 ? "a chain of spins"
                                            : "O(N) spins with N > 2 in two dimensions");
    return search->result.verdict != NULL;
}

/* Baxter (1973) in two dimensions; in higher ones, simulations and mean-field theory. */
static bool is_known_first_order(const smc_model *model) {
    return model->kind->may_be_first_order && model->channels > (model->dim == 2 ? 4 : 2) &&
           !smc_model_has_negative_coupling(model);
}

static bool fit_continuous(smc_search *search, const crossing_list *seen) {
    const smc_model *model = &search->begin->model;
    const bool marginal =
        model->dim == 4 || (model->kind->may_be_first_order && model->channels == 4);
    const bool apart =
        (seen->kind == SMC_DISORDERED || seen->kind == SMC_ORDERED) && isnan(seen->pair.beta.mean);
    if (apart && !smc_notes_add(&search->warnings,
                                "L = %.0f and %.0f do not cross in their range, though smaller "
                                "sizes do; extend it to %s beta, to rule out a drift",
                                seen->pair.small_side, seen->pair.large_side,
                                seen->kind == SMC_DISORDERED ? "higher" : "lower"))
        return false;
    return smc_search_fit_powers(search, seen->near) &&
           (!marginal || smc_notes_add(&search->warnings,
                                       "this model has logarithmic corrections, which the fit "
                                       "omits, so its exponents are only effective ones"));
}

bool smc_search_decide(smc_search *search) {
    const size_t sizes = (size_t)(search->end - search->begin);
    search->result.crossing = search->crossing =
        calloc(SMC_RATIOS * sizes, sizeof *search->crossing);
    if (!search->crossing) return false;
    const crossing_list seen = find_crossings(search);
    const smc_model *model = &search->begin->model;
    if (has_no_continuous_transition(search)) return true;
    if (model->dim == 2 && smc_model_is_continuous(model)) return smc_search_fit_bkt(search);
    if (!seen.near && smc_order_needs_wavevector(model))
        smc_search_conclude(search, "no_crossing",
                            "These couplings favour an order that momentum 0 does not detect. Scan "
                            "with the `wavevector` that the scan's notice names.");
    else if (sizes > 1 && !seen.near)
        explain_no_crossing(search, &seen);
    else if (sizes < SMC_FEWEST_SIZES)
        smc_search_conclude(
            search, "too_few_sizes",
            "There %s of this shape; a crossing needs two, and a fit three or more.",
            sizes > 1 ? "are only two sizes" : "is only one size");
    else if (smc_crossings_drift(search->crossing, seen.crossings))
        smc_search_conclude(
            search, "drift",
            "The crossings drift with the size, as far as beta = %s, and do not slow down. There "
            "is no transition here, or these sizes are too small to show it.",
            smc_as_text(search->crossing[seen.crossings - 1].beta).text);
    else if (is_known_first_order(model))
        smc_search_conclude(
            search, "first_order",
            "The curves cross at beta = %s, but this Potts ferromagnet has a "
            "first-order transition. The lattices are too small or the runs too short to "
            "show its doubly peaked energy, and their exponents would mislead.",
            smc_as_text(seen.near->beta).text);
    else
        return fit_continuous(search, &seen);
    return true;
}
