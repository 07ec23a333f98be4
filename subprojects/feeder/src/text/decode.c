#include "text/decode.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "feeder/limits.h"
#include "feeder/utf8.h"

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, DOS_END_OF_FILE = 0x1A };
enum { LONGEST_CHARACTER = 4 };

typedef enum encoding { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;

static size_t put_utf8(uint32_t code, char *out)
{
    static const uint32_t lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--) {
        out[i] = (char)(0x80 | (code & 0x3F));
        code >>= 6;
    }
    out[0] = (char)(lead[length] | code);
    return length;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static size_t utf16_next(const unsigned char *in, size_t size, encoding order, uint32_t *code)
{
    const size_t high = order == UTF16_BIG ? 0 : 1;
    *code = REPLACEMENT;
    if (size < 2) {
        return size;
    }
    const uint32_t first = (uint32_t)in[high] << 8 | in[1 - high];
    if (first < 0xD800 || first >= 0xE000) {
        *code = first;
    } else if (first < 0xDC00 && size >= 4 && (in[2 + high] & 0xFC) == 0xDC) {
        *code = 0x10000 + ((first & 0x3FF) << 10 | (in[2 + high] & 3U) << 8 | in[3 - high]);
        return 4;
    }
    return 2;
}

/* Without a byte-order mark, UTF-16 shows in the zero halves of its first ASCII characters. */
static encoding detect_encoding(const unsigned char *in, size_t size)
{
    if (size < 4) {
        return UTF8;
    }
    if ((in[0] == 0xFF && in[1] == 0xFE) || (in[0] && !in[1] && in[2] && !in[3])) {
        return UTF16_LITTLE;
    }
    if ((in[0] == 0xFE && in[1] == 0xFF) || (!in[0] && in[1] && !in[2] && in[3])) {
        return UTF16_BIG;
    }
    return UTF8;
}

static bool refuse_known_binary(const void *bytes, size_t size, const feeder_report *report)
{
    static const char *const kinds[][2] = {
        {"PK\x03\x04", "a ZIP archive or a spreadsheet; unpack it, or save it as CSV"},
        {"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"},
        {"\x1F\x8B", "compressed with gzip; unpack it"},
        {"%PDF-", "a PDF document; export the data as CSV"},
        {"PAR1", "a Parquet table; write it as CSV"},
        {"\x89HDF", "an HDF5 or NetCDF file; write it as CSV"},
        {"MATLAB 5.0 MAT", "a MAT-file; write it as a .m file with MATPOWER's savecase"},
    };
    for (size_t i = 0; i < FEEDER_COUNT(kinds); i++) {
        const size_t length = strlen(kinds[i][0]);
        if (size >= length && memcmp(bytes, kinds[i][0], length) == 0) {
            return FEEDER_FAIL(report, 0, "the file is %s", kinds[i][1]);
        }
    }
    return true;
}

static size_t next_character(const unsigned char *in, size_t size, encoding from, uint32_t *code,
                             feeder_text *text)
{
    if (from != UTF8) {
        return utf16_next(in, size, from, code);
    }
    const size_t length = feeder_utf8_next((const char *)in, size, code);
    if (length > 0) {
        return length;
    }
    text->used_code_page = true;
    *code = from_windows_1252(*in);
    return 1;
}

static bool refuse_long_line(size_t line, const feeder_report *report)
{
    return FEEDER_FAIL(report, line, "the line is longer than the limit of %zu MiB",
                       FEEDER_MAX_LINE_BYTES >> 20);
}

/* Printable ASCII, which is most of any file and needs no decoding. */
static size_t count_plain(const unsigned char *in, size_t size)
{
    size_t count = 0;
    while (count < size && in[count] >= ' ' && in[count] < 0x80) {
        count++;
    }
    return count;
}

/* Room for the rest, if it takes no more than it does in the file. */
static bool grow(feeder_text *text, size_t *capacity, size_t rest)
{
    *capacity = text->length + rest + text->length / 8 + 4 * (size_t)LONGEST_CHARACTER;
    char *grown = realloc(text->start, *capacity);
    text->start = grown != NULL ? grown : text->start;
    return grown != NULL;
}

static bool transcode(const unsigned char *in, size_t size, feeder_text *text,
                      const feeder_report *report)
{
    const encoding from = detect_encoding(in, size);
    size_t capacity = 0;
    size_t line_start = 0;
    size_t line = 1;
    uint32_t previous = 0;
    for (size_t at = 0; at < size;) {
        if (text->length + LONGEST_CHARACTER >= capacity && !grow(text, &capacity, size - at)) {
            return feeder_no_memory(report);
        }
        const size_t room = capacity - text->length - LONGEST_CHARACTER;
        const size_t n_plain =
            from == UTF8 ? count_plain(in + at, size - at < room ? size - at : room) : 0;
        if (n_plain > 0) {
            memcpy(text->start + text->length, in + at, n_plain);
            text->length += n_plain;
            at += n_plain;
            previous = in[at - 1];
            if (text->length - line_start > FEEDER_MAX_LINE_BYTES) {
                return refuse_long_line(line, report);
            }
            continue;
        }
        uint32_t code = 0;
        at += next_character(in + at, size - at, from, &code, text);
        if (code == '\r' || (code == '\n' && previous != '\r')) {
            text->start[text->length++] = '\n';
            line_start = text->length;
            line++;
        } else if (code == 0) {
            return FEEDER_FAIL(report, line,
                               "a NUL byte: this is not text in UTF-8, UTF-16 or "
                               "Windows-1252");
        } else if (code != '\n' && code != BYTE_ORDER_MARK && code != DOS_END_OF_FILE) {
            text->length += put_utf8(code, text->start + text->length);
            if (text->length - line_start > FEEDER_MAX_LINE_BYTES) {
                return refuse_long_line(line, report);
            }
        }
        previous = code;
    }
    if (size > 0) {
        text->start[text->length] = '\0';
    }
    return (size > 0 && text->start[strspn(text->start, " \t\n")] != '\0') ||
           FEEDER_FAIL(report, 0, "the file is empty");
}

static bool check_size(uintmax_t size, size_t limit, const feeder_report *report)
{
    return size <= limit ||
           FEEDER_FAIL(report, 0, "the file is larger than the limit of %zu MiB", limit >> 20);
}

bool feeder_text_decode(const void *bytes, size_t size, size_t limit, feeder_text *text,
                        const feeder_report *report)
{
    *text = (feeder_text){0};
    if (!check_size(size, limit, report) || !refuse_known_binary(bytes, size, report)) {
        return false;
    }
    if (!transcode(bytes, size, text, report)) {
        free(text->start);
        text->start = NULL;
        return false;
    }
    return true;
}

/* Whether the last line so far is too long in any encoding, so that the rest need not be read. */
static bool ends_in_long_line(const char *bytes, size_t size)
{
    const size_t tail = 4 * FEEDER_MAX_LINE_BYTES;
    if (size < tail) {
        return false;
    }
    const char *start = bytes + size - tail;
    return memchr(start, '\n', tail) == NULL && memchr(start, '\r', tail) == NULL;
}

/* Reads until the end or until past a limit, since a pipe does not tell its size. */
static bool read_stream(FILE *file, size_t limit, char **bytes, size_t *size,
                        const feeder_report *report)
{
    for (size_t capacity = 1 << 16; !feof(file) && *size <= limit;
         capacity = capacity < limit / 2 ? 2 * capacity : limit + 1) {
        char *grown = realloc(*bytes, capacity);
        if (grown == NULL) {
            return feeder_no_memory(report);
        }
        *bytes = grown;
        *size += fread(grown + *size, 1, capacity - *size, file);
        if (ferror(file)) {
            return FEEDER_FAIL(report, 0, "cannot read: %s", strerror(errno));
        }
        if (ends_in_long_line(*bytes, *size)) {
            size_t line = 1;
            for (size_t i = 0; i < *size; i++) {
                line += (*bytes)[i] == '\n';
            }
            return refuse_known_binary(*bytes, *size, report) && refuse_long_line(line, report);
        }
    }
    return true;
}

bool feeder_text_read(size_t limit, feeder_text *text, const feeder_report *report)
{
    struct stat status;
    if (stat(report->name, &status) == 0 && !check_size((uintmax_t)status.st_size, limit, report)) {
        return false;
    }
    FILE *file = fopen(report->name, "rb");
    if (file == NULL) {
        return FEEDER_FAIL(report, 0, "cannot open: %s", strerror(errno));
    }
    char *bytes = NULL;
    size_t size = 0;
    const bool ok = read_stream(file, limit, &bytes, &size, report) &&
                    feeder_text_decode(bytes, size, limit, text, report);
    fclose(file);
    free(bytes);
    return ok;
}
