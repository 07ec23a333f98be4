/* EnergyPlus weather: lines about the site, then rows with fixed fields and no header. */
#include <math.h>

#include "layouts/plan.h"

enum { MINUTE = 4, FLAGS = 5, FIRST_RADIATION = 10, GLOBAL_RADIATION = 13, N_NAMED = 16 };

static const double NO_RADIATION = 9999;

static const char HEADER[] =
    "Year,Month,Day,Hour,Minute,Flags,Dry bulb temperature (C),Dew point (C),"
    "Relative humidity (%),Pressure (Pa),ETR (W/m2),ETRN (W/m2),Infrared (W/m2),GHI (W/m2),"
    "DNI (W/m2),DHI (W/m2)";

bool layout_is_epw(const csv_table *table)
{
    return strncmp(table->text, "LOCATION,", 9) == 0 && strstr(table->text, "\nDATA PERIODS,");
}

bool layout_open_epw(csv_table *table)
{
    const char *last_title = strstr(table->text, "\nDATA PERIODS,") + 1;
    const char *body = last_title + strcspn(last_title, "\n");
    for (; table->cursor.at < body; table->cursor.at++) {
        table->cursor.line += *table->cursor.at == '\n';
    }
    table->cursor.separator = ',';
    if (!csv_find_columns(table)) {
        return false;
    }
    if (table->needed <= GLOBAL_RADIATION) {
        return FEEDER_FAIL(&table->report, table->cursor.line + 1,
                           "the rows of this EnergyPlus weather file end before their radiation");
    }
    csv_take_names(table, (csv_cursor){HEADER, 0, ','});
    for (size_t j = 0; j < table->width; j++) {
        table->columns[j].taken = j == FLAGS || j >= N_NAMED;
    }
    layout_describe(table, "EnergyPlus weather");
    return true;
}

/* Hour 1 ends at 01:00. Its minute is 0 or 60, unless the hour has several rows. */
void layout_close_epw(csv_table *table)
{
    const double step =
        table->n_rows > 1 ? csv_value(table, 1, MINUTE) - csv_value(table, 0, MINUTE) : 0;
    for (size_t i = 0; i < table->n_rows; i++) {
        const double minute = csv_value(table, i, MINUTE);
        if (minute >= 0 && minute <= 60) {
            table->samples[i].time -= 3600 + 60 * (step > 0 && step < 60 ? step : minute);
        }
        for (size_t j = FIRST_RADIATION; j < table->width; j++) {
            double *value = &table->values[i * table->width + j];
            *value = *value >= NO_RADIATION ? NAN : *value;
        }
    }
    feeder_note(&table->report, "read as EnergyPlus weather, each row at its interval's start");
}
