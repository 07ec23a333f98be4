/* A name as a row of lower-case words, so that "TotWhOut" and "tot_wh_out" say the same. */
#ifndef FEEDER_TEXT_WORDS_H
#define FEEDER_TEXT_WORDS_H

#include "text/span.h"

/*
 * Runs of letters, runs of digits and the signs ( ) / % # $ are words; square brackets count as
 * round ones. The words < and > mark the start and the end. A long name is cut short.
 */
typedef struct feeder_words {
    char text[320];
} feeder_words;

feeder_words feeder_split_words(feeder_span name);

/* Whether one of the `phrases`, such as "meter id >|temp*", occurs. A final * matches any end. */
bool feeder_has_phrase(const feeder_words *words, const char *phrases);

/* The same, for a name that is asked only once. */
bool feeder_says(feeder_span name, const char *phrases);

#endif
