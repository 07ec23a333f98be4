/* How the feeder library reports a failure. It never prints, exits or aborts. */
#ifndef FEEDER_ERROR_H
#define FEEDER_ERROR_H

/*
 * Owned by the caller. A function that fails returns false or NULL and writes one line of UTF-8,
 * with no final newline: "FILE:LINE: cause" where a file and a line are known. A function that
 * succeeds leaves it alone. Every `error` argument may be NULL.
 */
typedef struct feeder_error {
    char message[1024];
} feeder_error;

#endif
