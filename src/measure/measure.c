#include "measure/measure.h"

#include <stdio.h>
#include <string.h>

const smc_instrument *const smc_instruments[] = {&smc_basics,   &smc_cluster_size, &smc_improved,
                                                 &smc_topology, &smc_correlation,  NULL};

unsigned smc_instrument_bit(const smc_instrument *instrument) {
    unsigned place = 0;
    while (smc_instruments[place] != instrument) place++;
    return 1U << place;
}

static bool is_in_use(const smc_layout *layout, size_t place) {
    return (layout->instruments | 1) >> place & 1;
}

static bool is_by_distance(const smc_instrument *instrument) {
    return instrument->column[0][strlen(instrument->column[0]) - 1] == '_';
}

static size_t columns_of(const smc_layout *layout, const smc_instrument *instrument) {
    size_t count = 0;
    while (count < SMC_INSTRUMENT_COLUMNS && instrument->column[count]) count++;
    return is_by_distance(instrument) ? layout->distances : count;
}

bool smc_layout_name(const smc_layout *layout, size_t column, char name[SMC_COLUMN_NAME]) {
    for (size_t i = 0; smc_instruments[i]; i++) {
        const smc_instrument *instrument = smc_instruments[i];
        const size_t columns = is_in_use(layout, i) ? columns_of(layout, instrument) : 0;
        if (column < columns)
            return 0 <
                   (is_by_distance(instrument)
                        ? snprintf(name, SMC_COLUMN_NAME, "%s%zu", instrument->column[0], column)
                        : snprintf(name, SMC_COLUMN_NAME, "%s", instrument->column[column]));
        column -= columns;
    }
    return false;
}

size_t smc_layout_scratch(const smc_layout *layout, const smc_model *model) {
    size_t most = 0;
    for (size_t i = 0; smc_instruments[i]; i++)
        if (is_in_use(layout, i) && smc_instruments[i]->scratch)
            most = SMC_MAX(most, smc_instruments[i]->scratch(model));
    return most;
}

void smc_measure(smc_worker *worker, const smc_meter *meter, double *row) {
    for (size_t i = 0; smc_instruments[i]; i++) {
        if (!is_in_use(&meter->layout, i)) continue;
        smc_instruments[i]->measure(worker, meter, row);
        row += columns_of(&meter->layout, smc_instruments[i]);
    }
    if (!smc_worker_leads(worker)) return;
    worker->chain->tally = (smc_cluster_tally){0};
    worker->chain->tracked_segments = 0;
}
