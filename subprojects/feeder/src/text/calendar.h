/* The Gregorian calendar, years 1 to 9999, with days counted from 1970-01-01 and no time zones. */
#ifndef FEEDER_TEXT_CALENDAR_H
#define FEEDER_TEXT_CALENDAR_H

#include "feeder/limits.h"

/* Dates without a year are kept in this one, which has a 29 February. */
enum { FEEDER_ANY_YEAR = 2000 };

/* NaN if there is no such date. */
double feeder_day_number(double year, double month, double day);

/* As YYYY-MM-DD. */
void feeder_format_date(long day_number, char text[FEEDER_DATE_SIZE]);

#endif
