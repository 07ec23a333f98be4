/* The step that turns any layout into the plain table: a row for each time, a column a quantity. */
#ifndef FEEDER_LAYOUTS_LAYOUT_H
#define FEEDER_LAYOUTS_LAYOUT_H

#include "csv/table.h"

/* Reads the text, from the table's cursor, and leaves the plain table. */
bool layout_read(csv_table *table);

#endif
