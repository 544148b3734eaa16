/* A sweep of one-site updates.
 *
 * The lattice is cut into blocks at least 2 sites thick, an even number of them along each
 * direction, or one. Links reach 2 sites, so if they change only one of the coordinates that are
 * cut, the blocks of one colour of that checkerboard do not interact, whatever the sides. Other
 * links need a colour for each combination of odd and even. A thread takes a block's rows in
 * typewriter order. The order depends on the lattice alone. */
#include "update/updates.h"

enum { CHAIN_BLOCK_PIECES = 8 };

/* Along x the unit is a piece of a row, along the other directions a site. */
typedef struct {
    uint32_t units[SMC_MAX_DIM], blocks[SMC_MAX_DIM];
    uint32_t count; /* of all blocks */
    bool diagonal;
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
    for (const smc_link *link = lattice->link; link < lattice->link + lattice->coupled; link++)
        board.diagonal |=
            (link->offset[1] != 0) + (link->offset[2] != 0) + (link->offset[3] != 0) > 1;
    return board;
}

static void locate_row(const smc_lattice *lattice, const uint32_t *coordinate, smc_row *row) {
    row->site = 0;
    for (int mu = 1; mu < lattice->model.dim; mu++)
        row->site += (size_t)coordinate[mu] * lattice->stride[mu];
    row->number = (uint32_t)row->site / lattice->model.side[0];
    for (int l = 0; l < lattice->coupled; l++)
        for (int way = 0; way < 2; way++) {
            row->beside[l][way] = 0;
            row->sign[l][way] = 1;
            for (int mu = 1; mu < lattice->model.dim; mu++) {
                int64_t place =
                    (int64_t)coordinate[mu] + (way ? -1 : 1) * lattice->link[l].offset[mu];
                row->sign[l][way] *= smc_boundary_sign(&lattice->model, mu, &place);
                row->beside[l][way] += (size_t)place * lattice->stride[mu];
            }
        }
}

static void update_block(const smc_chain *chain, const smc_sampler *sampler,
                         const checkerboard *board, uint32_t index, uint32_t colour) {
    uint32_t begin[SMC_MAX_DIM];
    uint32_t end[SMC_MAX_DIM];
    for (int mu = 0; mu < SMC_MAX_DIM; mu++) {
        const uint64_t at = index % board->blocks[mu];
        index /= board->blocks[mu];
        colour ^= (uint32_t)at % 2 << (board->diagonal && mu > 0 ? mu - 1 : 0);
        begin[mu] = (uint32_t)(at * board->units[mu] / board->blocks[mu]);
        end[mu] = (uint32_t)((at + 1) * board->units[mu] / board->blocks[mu]);
    }
    if (colour) return;
    uint32_t at[SMC_MAX_DIM];
    smc_row row;
    for (at[3] = begin[3]; at[3] < end[3]; at[3]++)
        for (at[2] = begin[2]; at[2] < end[2]; at[2]++)
            for (at[1] = begin[1]; at[1] < end[1]; at[1]++) {
                locate_row(&chain->lattice, at, &row);
                for (at[0] = begin[0]; at[0] < end[0]; at[0]++)
                    smc_chain_spins(chain)->update_piece(sampler, &row, at[0]);
            }
}

void smc_update_local(smc_worker *worker, smc_sampler_kind kind) {
    const smc_chain *chain = worker->chain;
    const smc_sampler sampler = smc_sampler_make(&chain->lattice, kind, chain->seed, worker->tick);
    const checkerboard board = checkerboard_of(&chain->lattice);
    for (uint32_t colour = 0; colour < (board.diagonal ? 1U << (chain->lattice.model.dim - 1) : 2);
         colour++) {
        /* Two consecutive blocks differ in colour. */
#pragma omp for schedule(static) nowait
        for (uint32_t pair = 0; pair < (board.count + 1) / 2; pair++)
            for (uint32_t block = 2 * pair; block < SMC_MIN(2 * pair + 2, board.count); block++)
                update_block(chain, &sampler, &board, block, colour);
        smc_worker_finish_writing(worker);
    }
    worker->tick++;
}
