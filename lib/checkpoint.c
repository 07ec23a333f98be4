/* The checkpoint's bytes. doc/operation.md gives the format. */
#include "refusal.h"
#include "state.h"
#include "vector.h"

#define MAGIC "SOFOCKPT"

enum {
    FORMAT = 1,
    MAGIC_SIZE = 8,
    HEADER_SIZE = MAGIC_SIZE + 4 + 4 + 8 + 8 + 8,
    NAME_SIZE = 24,
    SECTION_HEADER_SIZE = NAME_SIZE + 8,
    CHECKSUM_SIZE = 4,
};

/* The CRC-32 of zlib. */
static uint32_t checksum(const uint8_t *bytes, size_t size)
{
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t entry = byte;
        for (int bit = 0; bit < 8; ++bit) {
            entry = entry >> 1 ^ (entry & 1U ? 0xEDB88320U : 0U);
        }
        table[byte] = entry;
    }
    uint32_t crc = UINT32_MAX;
    for (size_t k = 0; k < size; ++k) {
        crc = crc >> 8 ^ table[(crc ^ bytes[k]) & 0xFFU];
    }
    return ~crc;
}

static void put(uint8_t **cursor, size_t width, uint64_t value)
{
    for (size_t k = 0; k < width; ++k) {
        *(*cursor)++ = (uint8_t)(value >> 8 * k);
    }
}

static uint64_t get(const uint8_t **cursor, size_t width)
{
    uint64_t value = 0;
    for (size_t k = 0; k < width; ++k) {
        value |= (uint64_t)(*cursor)[k] << 8 * k;
    }
    *cursor += width;
    return value;
}

static double get_value(const uint8_t **cursor, const sofo_section *section)
{
    if (section->flags != NULL) {
        return (double)get(cursor, 1);
    }
    const uint64_t bits = get(cursor, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static size_t payload_size(const sofo_section *section)
{
    return section->count * (section->flags != NULL ? 1 : 8);
}

static size_t total_size(const sofo_state *state)
{
    size_t size = HEADER_SIZE + CHECKSUM_SIZE;
    for (size_t k = 0; k < state->n_sections; ++k) {
        size += SECTION_HEADER_SIZE + payload_size(&state->sections[k]);
    }
    return size;
}

sofo_status sofo_checkpoint_size(const sofo_controller *controller, size_t *size)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, size);
    sofo_state state;
    sofo_state_list(controller, &state);
    *size = total_size(&state);
    return SOFO_OK;
}

static void put_section(uint8_t **cursor, const sofo_section *section)
{
    memset(*cursor, 0, NAME_SIZE);
    memcpy(*cursor, section->name, strlen(section->name) + 1);
    *cursor += NAME_SIZE;
    put(cursor, 8, payload_size(section));
    for (size_t i = 0; i < section->count; ++i) {
        if (section->flags != NULL) {
            put(cursor, 1, section->flags[i]);
        } else {
            put(cursor, 8, sofo_bits(section->values[i]));
        }
    }
}

sofo_status sofo_checkpoint_save(const sofo_controller *controller, void *buffer, size_t size)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, buffer);
    sofo_state state;
    sofo_state_list(controller, &state);
    const size_t needed = total_size(&state);
    if (size < needed) {
        return SOFO_FAIL(controller, SOFO_ERROR_ARGUMENT,
                         "the checkpoint takes %zu bytes, but the buffer has %zu", needed, size);
    }
    uint8_t *cursor = buffer;
    for (size_t k = 0; k < MAGIC_SIZE; ++k) {
        put(&cursor, 1, (uint8_t)MAGIC[k]);
    }
    put(&cursor, 4, FORMAT);
    put(&cursor, 4, state.n_sections);
    put(&cursor, 8, controller->n_inputs);
    put(&cursor, 8, controller->n_outputs);
    put(&cursor, 8, controller->step);
    for (size_t k = 0; k < state.n_sections; ++k) {
        put_section(&cursor, &state.sections[k]);
    }
    put(&cursor, CHECKSUM_SIZE, checksum(buffer, needed - CHECKSUM_SIZE));
    return SOFO_OK;
}

static sofo_status damaged(const sofo_controller *controller, const char *how)
{
    return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_DAMAGED, "the checkpoint is damaged: %s",
                     how);
}

static sofo_status check_envelope(const sofo_controller *controller, const uint8_t *bytes,
                                  size_t size)
{
    if (size < HEADER_SIZE + CHECKSUM_SIZE) {
        return damaged(controller, "it is too short");
    }
    if (memcmp(bytes, MAGIC, MAGIC_SIZE) != 0) {
        return damaged(controller, "it does not begin with " MAGIC);
    }
    const uint8_t *cursor = bytes + size - CHECKSUM_SIZE;
    if (get(&cursor, CHECKSUM_SIZE) != checksum(bytes, size - CHECKSUM_SIZE)) {
        return damaged(controller, "its checksum is wrong");
    }
    cursor = bytes + MAGIC_SIZE;
    const uint64_t format = get(&cursor, 4);
    if (format == 0) {
        return damaged(controller, "it has no format number");
    }
    if (format > FORMAT) {
        return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_VERSION,
                         "the checkpoint has format %lu, but this release reads format %d",
                         (unsigned long)format, FORMAT);
    }
    return SOFO_OK;
}

static bool is_name(const uint8_t *bytes)
{
    static const uint8_t padding[NAME_SIZE] = {0};
    if (bytes[NAME_SIZE - 1] != 0) {
        return false;
    }
    const size_t length = strspn((const char *)bytes, "abcdefghijklmnopqrstuvwxyz._");
    return length > 0 && memcmp(bytes + length, padding, NAME_SIZE - length) == 0;
}

/* Checks the next section against the `expected` one, which is NULL if no more are expected. */
static sofo_status check_section(const sofo_controller *controller, const sofo_section *expected,
                                 const uint8_t **cursor, const uint8_t *end)
{
    if (end - *cursor < SECTION_HEADER_SIZE || !is_name(*cursor)) {
        return damaged(controller, "a section's header is broken");
    }
    const char *const name = (const char *)*cursor;
    *cursor += NAME_SIZE;
    const uint64_t size = get(cursor, 8);
    if (size > (uint64_t)(end - *cursor)) {
        return damaged(controller, "a section runs past its end");
    }
    if (expected == NULL || strcmp(name, expected->name) != 0) {
        return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the stages differ: the checkpoint has %s where this controller has %s",
                         name, expected != NULL ? expected->name : "nothing");
    }
    if (size != payload_size(expected)) {
        return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the checkpoint's %s has %zu bytes, but this controller's has %zu", name,
                         (size_t)size, payload_size(expected));
    }
    for (size_t i = 0; i < expected->count; ++i) {
        const double value = get_value(cursor, expected);
        if (!(value >= expected->lower && value <= expected->upper)) {
            return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_DAMAGED,
                             "the checkpoint is damaged: %s[%zu] is %g", name, i, value);
        }
    }
    return SOFO_OK;
}

static sofo_status check_contents(const sofo_controller *controller, const sofo_state *state,
                                  const uint8_t *bytes, size_t size)
{
    const uint8_t *const end = bytes + size - CHECKSUM_SIZE;
    const uint8_t *cursor = bytes + MAGIC_SIZE + 4;
    const uint64_t n_sections = get(&cursor, 4);
    const uint64_t n_inputs = get(&cursor, 8);
    const uint64_t n_outputs = get(&cursor, 8);
    if (n_inputs != controller->n_inputs || n_outputs != controller->n_outputs) {
        return SOFO_FAIL(controller, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the checkpoint has %llu inputs and %llu outputs, but this controller has "
                         "%zu and %zu",
                         (unsigned long long)n_inputs, (unsigned long long)n_outputs,
                         controller->n_inputs, controller->n_outputs);
    }
    cursor = bytes + HEADER_SIZE;
    for (size_t k = 0; k < n_sections; ++k) {
        SOFO_TRY(check_section(controller, k < state->n_sections ? &state->sections[k] : NULL,
                               &cursor, end));
    }
    if (cursor != end) {
        return damaged(controller, "bytes follow its last section");
    }
    if (n_sections < state->n_sections) {
        return SOFO_FAIL(
            controller, SOFO_ERROR_CHECKPOINT_MISMATCH,
            "the stages differ: the checkpoint has nothing where this controller has %s",
            state->sections[n_sections].name);
    }
    return SOFO_OK;
}

sofo_status sofo_checkpoint_load(sofo_controller *controller, const void *buffer, size_t size)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, buffer);
    sofo_state state;
    sofo_state_list(controller, &state);
    SOFO_TRY(check_envelope(controller, buffer, size));
    SOFO_TRY(check_contents(controller, &state, buffer, size));

    const uint8_t *cursor = (const uint8_t *)buffer + HEADER_SIZE - 8;
    controller->step = get(&cursor, 8);
    for (size_t k = 0; k < state.n_sections; ++k) {
        const sofo_section *const section = &state.sections[k];
        cursor += SECTION_HEADER_SIZE;
        for (size_t i = 0; i < section->count; ++i) {
            const double value = get_value(&cursor, section);
            if (section->flags != NULL) {
                section->flags[i] = (uint8_t)value;
            } else {
                section->values[i] = value;
            }
        }
    }
    sofo_state_changed(controller);
    return SOFO_OK;
}
