#include "text/calendar.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

enum { DAYS_FROM_YEAR_1_TO_1970 = 719162 };

/* Month 13 is the next January. */
static long first_of_month(long year, long month)
{
    static const long before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const long leap_years_to = month > 2 ? year : year - 1;
    return 365 * (year - 1) + leap_years_to / 4 - leap_years_to / 100 + leap_years_to / 400 +
           before[month - 1] - DAYS_FROM_YEAR_1_TO_1970;
}

static bool is_whole_up_to(double value, double most)
{
    return value >= 1 && value <= most && value == (double)(long)value;
}

double feeder_day_number(double year, double month, double day)
{
    if (!is_whole_up_to(year, 9999) || !is_whole_up_to(month, 12)) {
        return NAN;
    }
    const long first = first_of_month((long)year, (long)month);
    const long length = first_of_month((long)year, (long)month + 1) - first;
    return is_whole_up_to(day, (double)length) ? (double)first + day - 1 : NAN;
}

void feeder_format_date(long day_number, char text[FEEDER_DATE_SIZE])
{
    long year = 1 + (day_number + DAYS_FROM_YEAR_1_TO_1970) / 366;
    while (first_of_month(year, 13) <= day_number) {
        year++;
    }
    long month = 1;
    while (month < 12 && first_of_month(year, month + 1) <= day_number) {
        month++;
    }
    snprintf(text, FEEDER_DATE_SIZE, "%04d-%02d-%02d", (int)year, (int)month,
             (int)(day_number - first_of_month(year, month) + 1));
}
