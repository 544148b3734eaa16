/* Reading and writing the value of each parameter. */
#ifndef SMC_PARAMETERS_VALUES_H
#define SMC_PARAMETERS_VALUES_H

#include "data/parameters/table.h"

/* model_values.c */
smc_value_parser smc_parse_size, smc_parse_dim, smc_parse_beta, smc_parse_model, smc_parse_action,
    smc_parse_couplings, smc_parse_temperature, smc_parse_field;
smc_value_writer smc_write_size, smc_write_dim, smc_write_beta, smc_write_model, smc_write_action,
    smc_write_couplings, smc_write_field;
bool smc_read_fraction(char *text, double *value);

/* geometry_values.c */
smc_value_parser smc_parse_links, smc_parse_lattice, smc_parse_boundary;
smc_value_writer smc_write_links, smc_write_lattice, smc_write_boundary;
void smc_remove_inner_spaces(char *text); /* all but those between two items of a list */

/* wavevectors.c */
smc_value_parser smc_parse_wavevector;
smc_value_writer smc_write_wavevector;
void smc_format_wavevectors(smc_wavevectors set, int dim, char text[SMC_VALUE_TEXT]);

/* Checks them against the box, and takes a rounded decimal for the fraction that it stands for. */
smc_status smc_fit_wavevectors(smc_settings *settings, smc_error *error);

/* geometry.c: Determines the dimension, and checks those parameters against each other. */
smc_status smc_complete_geometry(const smc_params *params, smc_settings *settings,
                                 smc_error *error);

/* run_values.c */
smc_value_parser smc_parse_update, smc_parse_steps, smc_parse_target, smc_parse_therm,
    smc_parse_measure_every, smc_parse_start, smc_parse_seed, smc_parse_measure,
    smc_parse_max_distance, smc_parse_extras, smc_parse_save_every, smc_parse_chains;
smc_value_writer smc_write_update, smc_write_steps, smc_write_target, smc_write_therm,
    smc_write_measure_every, smc_write_start, smc_write_seed, smc_write_measure,
    smc_write_max_distance, smc_write_extras, smc_write_save_every, smc_write_chains;

/* process_values.c */
smc_value_parser smc_parse_threads, smc_parse_tile, smc_parse_output, smc_parse_force,
    smc_parse_checkpoint_every, smc_parse_max_time, smc_parse_json, smc_parse_quiet;
bool smc_read_duration(char *text, double *seconds);
smc_status smc_parse_switch(const char *text, bool *on, smc_error *error);

#endif
