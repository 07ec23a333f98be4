#include "text/words.h"

#include <string.h>

/* Not the first byte of a full-width sign, as East Asian portals put around units. */
static bool is_letter(char c)
{
    return feeder_is_letter(c) || ((unsigned char)c >= 0x80 && c != '\xEF');
}

static bool is_capital(char c)
{
    return c != feeder_lower(c);
}

static bool starts_kwh(const char *at, const char *end)
{
    return end - at >= 3 && memcmp(at, "kWh", 3) == 0;
}

/* A capital starts a new word, but not the W of "kW". */
static bool continues(const char *word, const char *at, const char *end)
{
    if (feeder_is_digit(*word)) {
        return feeder_is_digit(*at);
    }
    return is_letter(*word) && is_letter(*at) && !starts_kwh(at, end) &&
           !(at - word > 1 && is_capital(*at) && !is_capital(at[-1]));
}

feeder_words feeder_split_words(feeder_span name)
{
    feeder_words words = {" < "};
    char *out = words.text + strlen(words.text);
    const char *const full = words.text + sizeof words.text - sizeof " > ";
    const char *const end = name.start + name.length;
    for (const char *at = name.start; at < end && out < full;) {
        const char *word = at;
        if (*at == '\xEF' && end - at >= 3) {
            *out++ = at[2] == '\x88' ? '(' : ')';
            *out++ = ' ';
            at += 3;
            continue;
        }
        if (!is_letter(*at) && !feeder_is_digit(*at) && strchr("()[]/%#$", *at) == NULL) {
            at++;
            continue;
        }
        do {
            *out++ = (char)(*at == '[' ? '(' : *at == ']' ? ')' : feeder_lower(*at));
        } while (++at < end && out < full && continues(word, at, end));
        *out++ = ' ';
    }
    memcpy(out, "> ", sizeof "> ");
    return words;
}

bool feeder_has_phrase(const feeder_words *words, const char *phrases)
{
    while (*phrases != '\0') {
        const size_t whole = strcspn(phrases, "|");
        const bool open = phrases[whole - 1] == '*';
        const size_t length = whole - open;
        for (const char *at = strchr(words->text, *phrases); at; at = strchr(at + 1, *phrases)) {
            if (at[-1] == ' ' && strncmp(at, phrases, length) == 0 && (open || at[length] == ' ')) {
                return true;
            }
        }
        phrases += whole + (phrases[whole] == '|');
    }
    return false;
}

bool feeder_says(feeder_span name, const char *phrases)
{
    const feeder_words words = feeder_split_words(name);
    return feeder_has_phrase(&words, phrases);
}
