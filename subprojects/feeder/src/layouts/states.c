/* Home Assistant's history: one column has the states of all entities, numbers and words alike. */
#include "layouts/plan.h"

void layout_allow_states(csv_table *table)
{
    if (table->width >= 2 && feeder_is_word(table->columns[0].name, "entity_id") &&
        feeder_is_word(table->columns[1].name, "state")) {
        table->columns[1].takes_words = true;
    }
}
