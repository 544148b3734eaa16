/* Flipping the marked sites or, among more than two moves, shifting their colours. Whole words are
 * done, as the sites outside a span have no marks. */
#include "engine/ising_potts/bytes.h"

SMC_INLINE vbytes shifted(vbytes colour, const uint64_t *move, int at, int digits, int8_t colours) {
    for (int digit = 0; digit < digits; digit++)
        colour += v_byte_mask(move[digit] >> at) & (int8_t)(1 << digit);
    return colour - ((colour >= colours) & colours);
}

void SMC_KERNEL(ising_potts_flip)(const smc_lattice *lattice, const smc_rule *rule, smc_span span,
                                  const uint64_t *moves) {
    const int digits = smc_move_digits(rule->moves);
    for (size_t word = span.begin / SMC_WORD_SEGMENTS; word * SMC_WORD_SEGMENTS < span.end; word++)
        for (int i = 0; i < SMC_WORD; i += BYTE_LANES) {
            int8_t *at = smc_lattice_bytes_of(lattice) + word * SMC_WORD + i;
            const vbytes spin = v_load_all_bytes(at);
            v_store_all_bytes(
                at,
                digits > 1
                    ? shifted(spin, moves + word * (size_t)digits, i, digits, (int8_t)rule->moves)
                    : v_select_bytes(v_byte_mask(moves[word] >> i),
                                     flipped(&lattice->model, rule->pairing, spin), spin));
        }
}
