#include "base/json.h"

#include <inttypes.h>
#include <math.h>

#include "base/text.h"

static void begin_value(json_writer *json, const char *key)
{
    if (json->depth > 0) {
        printf("%s\n%*s", json->needs_comma ? "," : "", 2 * json->depth, "");
    }
    if (key) {
        printf("\"%s\": ", key);
    }
    json->needs_comma = true;
}

void json_open(json_writer *json, const char *key, char bracket)
{
    begin_value(json, key);
    putchar(bracket);
    json->depth++;
    json->needs_comma = false;
}

void json_close(json_writer *json, char bracket)
{
    json->depth--;
    if (json->needs_comma) {
        printf("\n%*s", 2 * json->depth, "");
    }
    printf("%c%s", bracket, json->depth == 0 ? "\n" : "");
    json->needs_comma = true;
}

void json_text(json_writer *json, const char *key, const char *text)
{
    begin_value(json, key);
    if (!text) {
        fputs("null", stdout);
        return;
    }
    putchar('"');
    while (*text) {
        char character[TEXT_CHARACTER_SIZE];
        text = text_next(text, character);
        const unsigned char first = (unsigned char)character[0];
        if (first < 0x20 || first == 0x7F) {
            printf("\\u%04x", first);
        } else {
            printf("%s%s", first == '"' || first == '\\' ? "\\" : "", character);
        }
    }
    putchar('"');
}

void json_number(json_writer *json, const char *key, double number)
{
    begin_value(json, key);
    if (isfinite(number)) {
        printf("%.10g", number);
    } else {
        fputs("null", stdout);
    }
}

void json_whole(json_writer *json, const char *key, uint64_t number)
{
    begin_value(json, key);
    printf("%" PRIu64, number);
}
