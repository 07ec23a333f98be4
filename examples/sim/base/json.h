/* One JSON value, written to stdout as it is described. `key` is NULL outside an object. */
#ifndef SIM_JSON_H
#define SIM_JSON_H

#include <stdbool.h>
#include <stdint.h>

/* Starts as all zeros. */
typedef struct json_writer {
    int depth;
    bool needs_comma;
} json_writer;

/* `bracket` is a brace or a square bracket. */
void json_open(json_writer *json, const char *key, char bracket);
void json_close(json_writer *json, char bracket);

/* NULL, NaN and infinities become null. */
void json_text(json_writer *json, const char *key, const char *text);
void json_number(json_writer *json, const char *key, double number);
void json_whole(json_writer *json, const char *key, uint64_t number);

#endif
