/* Which rows of a profile make the day that a user asked for. */
#ifndef FEEDER_PROFILES_CHOICE_H
#define FEEDER_PROFILES_CHOICE_H

#include "profiles/series.h"
#include "text/calendar.h"

typedef struct feeder_day_rows {
    double midnight;   /* on the profile's clock */
    size_t begin, end; /* never empty */
    char label[FEEDER_DATE_SIZE];
} feeder_day_rows;

bool feeder_choose_day(const feeder_profile *profile, const char *date, feeder_day_rows *rows,
                       const feeder_report *report);

/* The index of the first of `count` ascending times that is not before `time`. */
size_t feeder_first_from(const double *times, size_t count, double time);

/* Days count from 1970, or from 0 in a profile without dates. */
double feeder_day_of(const feeder_profile *profile, size_t row);
double feeder_default_day(const feeder_profile *profile);
void feeder_label_day(const feeder_profile *profile, double day, char label[FEEDER_DATE_SIZE]);

#endif
