#include "data/parameters/table.h"

#include "data/parameters/values.h"

#define STORED(role, name) role, .parse = smc_parse_##name, .write = smc_write_##name
#define MODEL(name) STORED(SMC_ROLE_ENSEMBLE, name), .defines_model = true
#define PROCESS(name) SMC_ROLE_PROCESS, .parse = smc_parse_##name

/* Parsed in this order, so that dim can check size, and couplings replace the action's. */
const smc_param smc_param_table[SMC_PARAMS] = {
    {{"size", "SIDES", NULL, "one side (64) or all (64x256), each at least 3 (required)", 'L'},
     STORED(SMC_ROLE_ENSEMBLE, size)},
    {{"dim", "D", NULL, "1 to 4 dimensions (default: 2, or as the size, lattice or links imply)",
      0},
     MODEL(dim)},
    {{"beta", "BETA", NULL,
      "the inverse temperature, finite and >= 0 (this or the temperature is required)", 0},
     STORED(SMC_ROLE_ENSEMBLE, beta),
     .subject = SMC_SUBJECT_BETA},
    {{"model", "NAME", "O3", "O1 ... O32, ising, xy, heisenberg, potts2 ... potts64", 0},
     MODEL(model)},
    {{"action", "NAME", NULL,
      "symanzik (4/3,-1/12) or standard (1,0) (default: symanzik; standard for Potts, and on "
      "lattices that are not hypercubic)",
      0},
     MODEL(action),
     .subject = SMC_SUBJECT_LINKS},
    {{"couplings", "C1,C2", NULL,
      "the couplings at distances 1 and 2, instead of an action; fractions are allowed, and C2 is "
      "0 if it is left out",
      0},
     MODEL(couplings),
     .subject = SMC_SUBJECT_LINKS,
     .contains_commas = true},
    {{"links", "LIST", NULL,
      "instead of an action, up to 16 offsets from -2 to 2 with their couplings, such as '1,0:1 "
      "0,1:0.5 1,1:-0.2'",
      0},
     MODEL(links),
     .subject = SMC_SUBJECT_LINKS,
     .contains_commas = true},
    {{"lattice", "NAME", "hypercubic",
      "hypercubic, square, cubic, or with nearest neighbours only: triangular, bcc, fcc; the size "
      "counts primitive cells",
      0},
     MODEL(lattice)},
    {{"boundary", "KINDS", "periodic",
      "periodic, open or antiperiodic, or one for each direction, such as periodic,open", 0},
     MODEL(boundary),
     .contains_commas = true},
    {{"temperature", "T", NULL, "above 0, instead of beta = 1/T", 0},
     SMC_ROLE_ENSEMBLE,
     .parse = smc_parse_temperature,
     .subject = SMC_SUBJECT_BETA},
    {{"field", "H", "0",
      "the external field h, along the first component or on colour 0; the action has beta h", 0},
     MODEL(field)},
    {{"wavevector", "K", NULL,
      "the momentum of chi, xi and the magnetisation, in units of 2 pi along each axis, such as "
      "1/2,1/2; with several, such as '1/2,0 0,1/2', their squares are added (default: 0)",
      0},
     MODEL(wavevector),
     .contains_commas = true},
    {{"update", "RECIPE", "auto",
      "auto, sw, wolff, frame, cell-sw, cell-wolff, cell-frame, balanced-sw, balanced-frame, "
      "balanced-cell-sw, balanced-cell-frame, largest-sw, largest-frame, largest-cell-sw, "
      "largest-cell-frame, ohb, heatbath, metropolis, overrelax, or a recipe "
      "such as sw+3*overrelax",
      0},
     STORED(SMC_ROLE_ENSEMBLE, update)},
    {{"steps", "N", NULL,
      "steps after thermalisation (default: 10000; with a target error, at most 1e7)", 0},
     STORED(SMC_ROLE_LENGTH, steps)},
    {{"target-error", "NAME=ERROR", "none", "stop at this precision, such as xi=0.5% or E1=1e-5",
      0},
     STORED(SMC_ROLE_LENGTH, target)},
    {{"chains", "N", "1",
      "independent chains, which run side by side and share the steps; auto takes as many as use "
      "the threads best",
      0},
     STORED(SMC_ROLE_RUN, chains)},
    {{"therm", "N", "auto", "auto, or a number of thermalisation steps of the chosen update", 0},
     STORED(SMC_ROLE_RUN, therm)},
    {{"measure-every", "N", "1", "steps between measurements", 0},
     STORED(SMC_ROLE_ENSEMBLE, measure_every)},
    {{"measure", "LIST", "none",
      "further observables: any of correlation, helicity, topology, improved; see `sigmamc "
      "observables`",
      0},
     STORED(SMC_ROLE_ENSEMBLE, measure),
     .contains_commas = true},
    {{"max-distance", "T", NULL,
      "the largest t of G(t) (default: half the side along t, at most 256)", 0},
     STORED(SMC_ROLE_ENSEMBLE, max_distance)},
    {{"start", "KIND", "hot", "hot, cold, or mixed (half of each, for first-order transitions)", 0},
     STORED(SMC_ROLE_RUN, start)},
    {{"seed", "N", NULL, "0 to 2^64 - 1 (default: drawn from the system, and printed)", 0},
     STORED(SMC_ROLE_RUN, seed)},
    {{"save-every", "N", "0",
      "keep the spins every N steps, in a directory beside the run file; 0 for never", 0},
     STORED(SMC_ROLE_RUN, save_every)},
    {{"output", "FILE", NULL,
      "the run file (HDF5): measurements, results and the state to resume from", 'o'},
     PROCESS(output)},
    {{"force", NULL, NULL, "overwrite an existing run file", 0}, PROCESS(force)},
    {{"checkpoint-every", "SECONDS", "auto",
      "the time between saves; auto is a minute, or longer so that saving takes under 2%", 0},
     PROCESS(checkpoint_every)},
    {{"max-time", "SECONDS", "none", "save and stop after this long; also 30m, 12h, 2d or 1:30:00",
      0},
     PROCESS(max_time)},
    {{"threads", "N", NULL, "overrides OMP_NUM_THREADS; small lattices use fewer", 0},
     PROCESS(threads)},
    {{"tile", "SITES", "auto", "the size of a cache block; affects only the speed", 0},
     PROCESS(tile)},
    {{"json", NULL, NULL, "print JSON instead of a table", 0}, PROCESS(json)},
    {{"quiet", NULL, NULL, "show no progress", 0}, PROCESS(quiet)},
    /* This last one is no flag. It is how a run file lists the columns that it has. */
    {{"extra-columns", "LIST", "auto", "auto, none, or any of those in docs/models.md", 0},
     STORED(SMC_ROLE_RUN, extras),
     .contains_commas = true},
};

const smc_param_info *smc_param_at(size_t index) {
    return index < SMC_PARAMS - 1 ? &smc_param_table[index].info : NULL;
}
