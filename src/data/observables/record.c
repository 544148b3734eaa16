#include "data/observables/record.h"

bool smc_series_add_layout(smc_series *series, smc_layout layout) {
    char name[SMC_COLUMN_NAME];
    for (size_t column = 0; smc_layout_name(&layout, column, name); column++)
        if (!smc_series_add_column(series, name)) return false;
    return true;
}

bool smc_record_add_columns(smc_record *record) {
    const bool has_begun =
        record->therm_recipe.terms > 0; /* and so keeps the columns that it has */
    if (!has_begun) smc_settings_choose_extras(&record->settings);
    return smc_series_add_layout(&record->series, record->settings.layout) &&
           smc_series_add_layout(&record->warmup, smc_layout_of_basics(record->settings.layout)) &&
           smc_series_add_column(&record->identity, "residual");
}

bool smc_record_begin(smc_record *record) {
    const smc_settings *settings = &record->settings;
    if (!smc_record_add_columns(record)) return false;
    record->therm_recipe =
        settings->automatic_therm ? smc_recipe_thermalising(&settings->model) : settings->recipe;
    if (!settings->automatic_therm && settings->therm == 0)
        record->cursor.therm_state = SMC_THERMALISED;
    return true;
}

void smc_record_release(smc_record *record) {
    smc_series_release(&record->series);
    smc_series_release(&record->warmup);
    smc_series_release(&record->identity);
}

void smc_record_count_rows(smc_record *record) {
    const smc_settings *settings = &record->settings;
    record->warmup.rows = settings->automatic_therm ? record->cursor.therm_steps : 0;
    record->series.rows = record->cursor.steps / settings->measure_every;
    record->identity.rows = smc_model_is_continuous(&settings->model)
                                ? record->series.rows / SMC_MEASUREMENTS_PER_CHECK
                                : 0;
}
