/* The operations on the lattice that keep H. An operation A that permutes the links keeps the form
 * F = sum_links offset offset^T, in that A F A^T = F. That leaves few candidates for each row. */
#include "model/symmetry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Vectors with entries within SMC_REACH are numbered by their digits in this base. */
enum { BASE = 2 * SMC_REACH + 1, VECTORS = BASE * BASE * BASE * BASE };

typedef struct {
    const smc_model *model;
    smc_scope scope;
    int links;
    smc_link link[SMC_MAX_LINKS];
    double coupling[VECTORS]; /* by the number of the offset */
    int form[SMC_MAX_DIM][SMC_MAX_DIM];
    int candidates[SMC_MAX_DIM];
    int16_t candidate[SMC_MAX_DIM][VECTORS][SMC_MAX_DIM]; /* for each row */
    smc_point_group *group;
} search;

static const smc_operation IDENTITY = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

unsigned smc_translation_axes(const smc_model *model) {
    unsigned mask = 0;
    for (int mu = 0; mu < model->dim; mu++)
        if (model->boundary[mu] == SMC_PERIODIC ||
            (model->boundary[mu] == SMC_ANTIPERIODIC && model->field == 0))
            mask |= 1U << mu;
    return mask;
}

/* The number of the image of an offset, or -1 if that is out of reach. */
static int image_number(const smc_operation *a, const int *offset) {
    int number = 0;
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) {
        int step = 0;
        for (int nu = 0; nu < SMC_MAX_DIM; nu++) step += a->matrix[mu][nu] * offset[nu];
        if (abs(step) > SMC_REACH) return -1;
        number = number * BASE + step + SMC_REACH;
    }
    return number;
}

/* The axis that a row copies or reverses, or -1 if it mixes several. */
static int source_axis(const int16_t *row) {
    int axis = -1;
    int sum = 0;
    for (int nu = 0; nu < SMC_MAX_DIM; nu++) {
        sum += abs(row[nu]);
        if (row[nu]) axis = nu;
    }
    return sum == 1 ? axis : -1;
}

/* An axis without translation symmetry must come from one like it. Each period must become a sum of
 * periods, with the same sign for the spin. */
static bool keeps_box(const smc_model *model, const smc_operation *a) {
    const unsigned closed = smc_translation_axes(model);
    for (int mu = 0; mu < model->dim; mu++) {
        if (!(closed >> mu & 1)) {
            const int from = source_axis(a->matrix[mu]);
            if (from < 0 || model->side[from] != model->side[mu] ||
                model->boundary[from] != model->boundary[mu])
                return false;
        }
        if (model->boundary[mu] == SMC_OPEN) continue;
        int64_t reversals = model->boundary[mu] == SMC_ANTIPERIODIC;
        for (int nu = 0; nu < model->dim; nu++) {
            const int64_t step = (int64_t)a->matrix[nu][mu] * model->side[mu];
            if (step % model->side[nu]) return false;
            if (model->boundary[nu] == SMC_ANTIPERIODIC) reversals += step / model->side[nu];
        }
        if (reversals % 2) return false;
    }
    return true;
}

static bool is_symmetry(const search *s, const smc_operation *a) {
    for (const smc_link *link = s->link; link < s->link + s->links; link++) {
        const int number = image_number(a, link->offset);
        if (link->coupling != 0 && (number < 0 || s->coupling[number] != link->coupling))
            return false;
    }
    return s->scope == SMC_IN_BULK || keeps_box(s->model, a);
}

static int form_of(const search *s, const int16_t *a, const int16_t *b) {
    int sum = 0;
    for (int mu = 0; mu < SMC_MAX_DIM; mu++)
        for (int nu = 0; nu < SMC_MAX_DIM; nu++) sum += a[mu] * s->form[mu][nu] * b[nu];
    return sum;
}

/* Links that span too few dimensions would allow endless shears. The nearest neighbours then give
 * the form, which keeps true distances. */
static void set_form(search *s) {
    smc_model spanning = *s->model;
    if (smc_spanned_dimension(&spanning, SMC_ALL_AXES) < spanning.dim) {
        spanning.listed = 0;
        (void)smc_model_set_action(&spanning, "standard");
    }
    smc_link link[SMC_MAX_LINKS];
    for (int l = smc_model_links(&spanning, link); l-- > 0;)
        for (int mu = 0; mu < spanning.dim && link[l].coupling != 0; mu++)
            for (int nu = 0; nu < spanning.dim; nu++)
                s->form[mu][nu] += link[l].offset[mu] * link[l].offset[nu];
}

static void list_candidates(search *s) {
    const int dim = s->model->dim;
    for (int number = (int)pow(BASE, dim); number-- > 0;) {
        int16_t row[SMC_MAX_DIM] = {0};
        for (int nu = 0, rest = number; nu < dim; nu++, rest /= BASE)
            row[nu] = (int16_t)(rest % BASE - SMC_REACH);
        const int square = form_of(s, row, row);
        for (int mu = 0; mu < dim; mu++)
            if (square == s->form[mu][mu])
                memcpy(s->candidate[mu][s->candidates[mu]++], row, sizeof row);
    }
}

/* Tries the candidates row by row, and goes back a row when they run out. */
static void combine_rows(const search *s) {
    smc_operation a = IDENTITY;
    int next[SMC_MAX_DIM] = {0};
    for (int mu = 0; mu >= 0;) {
        if (next[mu] == s->candidates[mu]) {
            next[mu--] = 0;
            continue;
        }
        memcpy(a.matrix[mu], s->candidate[mu][next[mu]++], sizeof a.matrix[mu]);
        int nu = 0;
        while (nu < mu && form_of(s, a.matrix[mu], a.matrix[nu]) == s->form[mu][nu]) nu++;
        if (nu < mu) continue;
        if (mu + 1 < s->model->dim)
            mu++;
        else if (memcmp(&a, &IDENTITY, sizeof a) != 0 && is_symmetry(s, &a))
            s->group->operation[s->group->count++] = a;
    }
}

void smc_find_point_group(const smc_model *model, smc_scope scope, smc_point_group *group) {
    search s = {model, scope, .group = group};
    s.links = smc_model_links(model, s.link);
    for (const smc_link *link = s.link; link < s.link + s.links; link++) {
        const int number = image_number(&IDENTITY, link->offset);
        s.coupling[number] = s.coupling[VECTORS - 1 - number] = link->coupling;
    }
    group->count = 1;
    group->operation[0] = IDENTITY;
    set_form(&s);
    list_candidates(&s);
    combine_rows(&s);
}

int smc_map_site(const smc_model *model, const smc_operation *operation,
                 const uint32_t shift[SMC_MAX_DIM], const uint32_t site[SMC_MAX_DIM],
                 uint32_t image[SMC_MAX_DIM]) {
    const unsigned closed = smc_translation_axes(model);
    int sign = 1;
    for (int mu = 0; mu < model->dim; mu++) {
        const int16_t *row = operation->matrix[mu];
        const int64_t side = model->side[mu];
        int64_t x = closed >> mu & 1 ? shift[mu] : row[source_axis(row)] < 0 ? side - 1 : 0;
        for (int nu = 0; nu < model->dim; nu++) x += (int64_t)row[nu] * site[nu];
        const int64_t crossings = x / side - (x % side < 0);
        image[mu] = (uint32_t)(x - crossings * side);
        if (model->boundary[mu] == SMC_ANTIPERIODIC && crossings % 2) sign = -sign;
    }
    return sign;
}

/* The wavevector A^T K. False if a denominator would be too large. */
static bool map_wavevector(const smc_model *model, const smc_operation *a, const smc_fraction *k,
                           smc_fraction *image) {
    for (int mu = 0; mu < model->dim; mu++) {
        smc_fraction sum = {0, 1};
        for (int nu = 0; nu < model->dim; nu++) {
            if (!a->matrix[nu][mu] || !k[nu].numerator) continue;
            const int64_t below = k[nu].denominator;
            const int64_t above = (int64_t)a->matrix[nu][mu] * k[nu].numerator % below + below;
            const int64_t common =
                below * smc_lowest_terms((uint64_t)below, sum.denominator).denominator;
            if (common > UINT32_MAX) return false;
            sum = smc_lowest_terms(
                (uint64_t)(common / sum.denominator * sum.numerator + common / below * above),
                (uint64_t)common);
        }
        image[mu] = sum;
    }
    return true;
}

/* Whether the set has K or -K. */
static bool contains(const smc_wavevectors *set, const smc_fraction *k, int dim) {
    for (int i = 0; i < set->count; i++) {
        bool same = true;
        bool opposite = true;
        for (int mu = 0; mu < dim; mu++) {
            const uint64_t a = (uint64_t)k[mu].numerator * SMC_MAX(set->k[i][mu].denominator, 1);
            const uint64_t b = (uint64_t)set->k[i][mu].numerator * SMC_MAX(k[mu].denominator, 1);
            same &= a == b;
            opposite &= a + b == 0 ||
                        (a && a + b == (uint64_t)k[mu].denominator * set->k[i][mu].denominator);
        }
        if (same || opposite) return true;
    }
    return false;
}

static void add_images(const smc_model *model, const smc_operation *a, const smc_wavevectors *given,
                       bool must_fit, smc_wavevectors *set) {
    for (int i = 0; i < given->count && set->count < SMC_MAX_WAVEVECTORS; i++) {
        smc_fraction k[SMC_MAX_DIM] = {{0}};
        bool fits = map_wavevector(model, a, given->k[i], k);
        for (int mu = 0; mu < model->dim && fits && must_fit; mu++)
            fits = smc_model_period(model, mu) % k[mu].denominator == 0;
        if (fits && !contains(set, k, model->dim)) memcpy(set->k[set->count++], k, sizeof k);
    }
}

static smc_wavevectors images_of(const smc_model *model, const smc_wavevectors *given,
                                 smc_scope scope, bool must_fit) {
    smc_point_group group;
    smc_find_point_group(model, scope, &group);
    smc_wavevectors set = {0};
    for (int g = 0; g < group.count; g++)
        add_images(model, &group.operation[g], given, must_fit, &set);
    return set;
}

smc_wavevectors smc_equivalent_wavevectors(const smc_model *model, const smc_wavevectors *given,
                                           smc_scope scope) {
    return images_of(model, given, scope, true);
}

static bool keeps_wavevectors(const smc_model *model, const smc_operation *a) {
    const smc_wavevectors measured = smc_model_wavevectors(model);
    for (int i = 0; i < measured.count; i++) {
        smc_fraction k[SMC_MAX_DIM];
        if (!map_wavevector(model, a, measured.k[i], k) || !contains(&measured, k, model->dim))
            return false;
    }
    return true;
}

/* An operation whose row mu copies axis nu takes the walls across nu to those across mu. */
unsigned smc_equivalent_axes(const smc_model *model, int mu, smc_scope scope) {
    if (!model->listed && !smc_model_has_wavevector(model)) { /* any two axes can be exchanged */
        unsigned alike = 0;
        for (int nu = 0; nu < model->dim; nu++)
            if (scope == SMC_IN_BULK ||
                (model->side[nu] == model->side[mu] && model->boundary[nu] == model->boundary[mu]))
                alike |= 1U << nu;
        return alike;
    }
    smc_point_group group;
    smc_find_point_group(model, scope, &group);
    unsigned mask = 0;
    for (const smc_operation *a = group.operation; a < group.operation + group.count; a++) {
        const int nu = source_axis(a->matrix[mu]);
        if (nu >= 0 && !(mask >> nu & 1) && keeps_wavevectors(model, a)) mask |= 1U << nu;
    }
    return mask;
}

bool smc_axes_differ(const smc_model *model, unsigned axes, smc_scope scope) {
    if (__builtin_popcount(axes) < 2) return false;
    return axes & ~smc_equivalent_axes(model, __builtin_ctz(axes), scope);
}

/* Without a field, a reversal of the spins undoes a translation of staggered order, and a rotation
 * of three or more components undoes any translation or inversion of a spiral. In a field the same
 * holds for the canted order of an antiferromagnet whose links do not frustrate. */
bool smc_order_breaks_lattice_symmetry(const smc_model *model) {
    if (!smc_model_has_wavevector(model)) return false;
    const smc_wavevectors measured = smc_model_wavevectors(model);
    if (images_of(model, &measured, SMC_IN_BULK, false).count > 1) return true;
    bool staggered = true;
    for (int mu = 0; mu < model->dim; mu++) staggered &= measured.k[0][mu].denominator <= 2;
    const smc_spin_symmetry spins = smc_internal_symmetry(model);
    if (model->field != 0)
        return !staggered || !smc_model_is_continuous(model) ||
               smc_model_frustration(model).by_links;
    return staggered ? spins.group == SMC_PERMUTATIONS
                     : spins.group != SMC_ROTATIONS || spins.n == 2;
}
