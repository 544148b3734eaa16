/* A sweep of one-site updates.
 *
 * The lattice is cut into blocks at least 2 sites thick, an even number of them along each
 * direction, or one. Couplings run along the axes and reach 2 sites, so blocks of one colour of
 * that checkerboard do not interact, whatever the sides. A thread takes a block's rows in
 * typewriter order. The order depends on the lattice alone. */
#include "update/updates.h"

enum { CHAIN_BLOCK_PIECES = 8 };

/* Along x the unit is a piece of a row, along the other directions a site. */
typedef struct {
    uint32_t units[SMC_MAX_DIM], blocks[SMC_MAX_DIM];
    uint32_t count; /* of all blocks */
} checkerboard;

static checkerboard checkerboard_of(const smc_lattice *lattice) {
    const smc_model *model = &lattice->model;
    checkerboard board = {.count = 1};
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) {
        board.units[mu] = mu == 0 ? smc_row_pieces(lattice) : mu < model->dim ? model->side[mu] : 1;
        /* Thick blocks reread fewer rows; thin ones keep more threads busy. Only a chain is cut
         * along x. */
        const uint32_t thickness = mu == 0 ? CHAIN_BLOCK_PIECES : board.units[mu] < 512 ? 4 : 8;
        const bool cut = mu > 0 || model->dim == 1;
        board.blocks[mu] = cut ? SMC_MAX(1, board.units[mu] / (2 * thickness) * 2) : 1;
        board.count *= board.blocks[mu];
    }
    return board;
}

static void update_block(const smc_chain *chain, const smc_sampler *sampler,
                         const checkerboard *board, uint32_t index, uint32_t colour) {
    uint32_t begin[SMC_MAX_DIM];
    uint32_t end[SMC_MAX_DIM];
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) {
        const uint64_t at = index % board->blocks[mu];
        index /= board->blocks[mu];
        colour += (uint32_t)at;
        begin[mu] = (uint32_t)(at * board->units[mu] / board->blocks[mu]);
        end[mu] = (uint32_t)((at + 1) * board->units[mu] / board->blocks[mu]);
    }
    if (colour % 2) return;
    const smc_lattice *lattice = &chain->lattice;
    for (uint32_t t = begin[3]; t < end[3]; t++)
        for (uint32_t z = begin[2]; z < end[2]; z++)
            for (uint32_t y = begin[1]; y < end[1]; y++) {
                const uint32_t row = (t * board->units[2] + z) * board->units[1] + y;
                for (uint32_t piece = begin[0]; piece < end[0]; piece++)
                    chain->kernels->update_piece(lattice, sampler, row, piece);
                if (lattice->model.dim > 1) smc_lattice_wrap_row(lattice, row);
            }
}

void smc_update_local(smc_worker *worker, smc_sampler_kind kind) {
    const smc_chain *chain = worker->chain;
    const smc_sampler sampler =
        smc_sampler_make(&chain->lattice.model, kind, chain->seed, worker->tick);
    const checkerboard board = checkerboard_of(&chain->lattice);
    for (uint32_t colour = 0; colour < 2; colour++) {
        /* Two consecutive blocks are one of each colour. */
#pragma omp for schedule(static) nowait
        for (uint32_t pair = 0; pair < (board.count + 1) / 2; pair++)
            for (uint32_t block = 2 * pair; block < SMC_MIN(2 * pair + 2, board.count); block++)
                update_block(chain, &sampler, &board, block, colour);
        smc_worker_finish_writing(worker);
    }
    worker->tick++;
}
