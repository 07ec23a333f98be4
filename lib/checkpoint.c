/* The checkpoint's bytes. doc/operation.md gives the format. */
#include "base/refusal.h"
#include "base/vector.h"
#include "stages/stage.h"

#define MAGIC "SOFOCKPT"

enum {
    FIRST_FORMAT = 1,
    FORMAT = 2,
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

static double get_number(const uint8_t **cursor)
{
    const uint64_t bits = get(cursor, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static double get_value(const uint8_t **cursor, const sofo_section *section)
{
    return section->flags != NULL ? (double)get(cursor, 1) : get_number(cursor);
}

double sofo_stored_value(const uint8_t *values, size_t i)
{
    const uint8_t *cursor = values + 8 * i;
    return get_number(&cursor);
}

const uint8_t *sofo_stored_section(const sofo_stored *stored, const char *name)
{
    for (const uint8_t *cursor = stored->first; cursor < stored->end;) {
        const bool found = strcmp((const char *)cursor, name) == 0;
        cursor += NAME_SIZE;
        const size_t size = (size_t)get(&cursor, 8);
        if (found) {
            return cursor;
        }
        cursor += size;
    }
    return NULL;
}

/* The earliest that has these stages' sections, so that earlier releases open what they can. */
static uint64_t format_of(const sofo_stages *stages)
{
    for (const sofo_stage *stage = stages->slots; stage < stages->slots + SOFO_N_SLOTS; ++stage) {
        if (stage->type != NULL && stage->type->former_sections != NULL) {
            return FORMAT;
        }
    }
    return FIRST_FORMAT;
}

static void visit_as(uint64_t format, const sofo_stages *stages, const sofo_visitor *visitor)
{
    for (const sofo_stage *stage = stages->slots; stage < stages->slots + SOFO_N_SLOTS; ++stage) {
        const sofo_stage_type *const type = stage->type;
        if (type != NULL && format < FORMAT && type->former_sections != NULL) {
            type->former_sections(stage->data, &stages->problem, visitor);
        } else if (type != NULL && type->sections != NULL) {
            type->sections(stage->data, &stages->problem, visitor);
        }
    }
}

static size_t payload_size(const sofo_section *section)
{
    return section->count * (section->flags != NULL ? 1 : 8);
}

typedef struct extent {
    size_t bytes;
    size_t n_sections;
} extent;

static void measure_section(void *user, const sofo_section *section)
{
    extent *const total = user;
    total->bytes += SECTION_HEADER_SIZE + payload_size(section);
    total->n_sections += 1;
}

static extent measure(const sofo_stages *stages)
{
    extent total = {.bytes = HEADER_SIZE + CHECKSUM_SIZE};
    sofo_stages_visit(stages, &(sofo_visitor){measure_section, &total});
    return total;
}

sofo_status sofo_checkpoint_size(const sofo_controller *controller, size_t *size)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, size);
    const sofo_stages *const stages = sofo_stages_of(controller);
    *size = measure(stages).bytes;
    return SOFO_OK;
}

static void put_section(void *user, const sofo_section *section)
{
    uint8_t **const cursor = user;
    memset(*cursor, 0, NAME_SIZE);
    memcpy(*cursor, section->name, strlen(section->name) + 1);
    *cursor += NAME_SIZE;
    put(cursor, 8, payload_size(section));
    for (size_t i = 0; i < section->count; ++i) {
        const double value = sofo_section_get(section, i);
        if (section->flags != NULL) {
            put(cursor, 1, (uint8_t)value);
        } else {
            put(cursor, 8, sofo_bits(value));
        }
    }
}

sofo_status sofo_checkpoint_save(const sofo_controller *controller, void *buffer, size_t size)
{
    SOFO_ENTER(controller, SOFO_STEPPING);
    SOFO_REQUIRE(controller, buffer);
    const sofo_stages *const stages = sofo_stages_of(controller);
    const sofo_context *const context = sofo_context_of(controller);
    const extent total = measure(stages);
    const size_t needed = total.bytes;
    if (size < needed) {
        return SOFO_FAIL(context, SOFO_ERROR_ARGUMENT,
                         "the checkpoint takes %zu bytes, but the buffer has %zu", needed, size);
    }
    uint8_t *cursor = buffer;
    for (size_t k = 0; k < MAGIC_SIZE; ++k) {
        put(&cursor, 1, (uint8_t)MAGIC[k]);
    }
    put(&cursor, 4, format_of(stages));
    put(&cursor, 4, total.n_sections);
    put(&cursor, 8, context->n_inputs);
    put(&cursor, 8, context->n_outputs);
    put(&cursor, 8, context->step);
    sofo_stages_visit(stages, &(sofo_visitor){put_section, (void *)&cursor});
    put(&cursor, CHECKSUM_SIZE, checksum(buffer, needed - CHECKSUM_SIZE));
    return SOFO_OK;
}

static sofo_status damaged(const sofo_context *context, const char *how)
{
    return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_DAMAGED, "the checkpoint is damaged: %s", how);
}

static sofo_status check_envelope(const sofo_context *context, const uint8_t *bytes, size_t size)
{
    if (size < HEADER_SIZE + CHECKSUM_SIZE) {
        return damaged(context, "it is too short");
    }
    if (memcmp(bytes, MAGIC, MAGIC_SIZE) != 0) {
        return damaged(context, "it does not begin with " MAGIC);
    }
    const uint8_t *cursor = bytes + size - CHECKSUM_SIZE;
    if (get(&cursor, CHECKSUM_SIZE) != checksum(bytes, size - CHECKSUM_SIZE)) {
        return damaged(context, "its checksum is wrong");
    }
    cursor = bytes + MAGIC_SIZE;
    const uint64_t format = get(&cursor, 4);
    if (format == 0) {
        return damaged(context, "it has no format number");
    }
    if (format > FORMAT) {
        return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_VERSION,
                         "the checkpoint has format %lu, but this release reads up to format %d",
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
static sofo_status check_section(const sofo_context *context, const sofo_section *expected,
                                 const uint8_t **cursor, const uint8_t *end)
{
    if (end - *cursor < SECTION_HEADER_SIZE || !is_name(*cursor)) {
        return damaged(context, "a section's header is broken");
    }
    const char *const name = (const char *)*cursor;
    *cursor += NAME_SIZE;
    const uint64_t size = get(cursor, 8);
    if (size > (uint64_t)(end - *cursor)) {
        return damaged(context, "a section runs past its end");
    }
    if (expected == NULL || strcmp(name, expected->name) != 0) {
        return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the stages differ: the checkpoint has %s where this controller has %s",
                         name, expected != NULL ? expected->name : "nothing");
    }
    if (size != payload_size(expected)) {
        return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the checkpoint's %s has %zu bytes, but this controller's has %zu", name,
                         (size_t)size, payload_size(expected));
    }
    for (size_t i = 0; i < expected->count; ++i) {
        const double value = get_value(cursor, expected);
        if (!(value >= expected->lower && value <= expected->upper)) {
            return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_DAMAGED,
                             "the checkpoint is damaged: %s[%zu] is %g", name, i, value);
        }
    }
    return SOFO_OK;
}

typedef struct inspection {
    const sofo_context *context;
    const uint8_t *cursor;
    const uint8_t *end;
    uint64_t sections_left;
    const char *lacking; /* the controller's first section beyond the checkpoint's last */
    sofo_status status;
} inspection;

static void inspect_section(void *user, const sofo_section *expected)
{
    inspection *const check = user;
    if (check->status != SOFO_OK || check->lacking != NULL) {
        return;
    }
    if (check->sections_left == 0) {
        check->lacking = expected->name;
        return;
    }
    check->sections_left -= 1;
    check->status = check_section(check->context, expected, &check->cursor, check->end);
}

static sofo_status check_contents(const sofo_stages *stages, const uint8_t *bytes, size_t size)
{
    const sofo_context *const context = &stages->problem.context;
    const uint8_t *const end = bytes + size - CHECKSUM_SIZE;
    const uint8_t *cursor = bytes + MAGIC_SIZE;
    const uint64_t format = get(&cursor, 4);
    const uint64_t n_sections = get(&cursor, 4);
    const uint64_t n_inputs = get(&cursor, 8);
    const uint64_t n_outputs = get(&cursor, 8);
    if (n_inputs != context->n_inputs || n_outputs != context->n_outputs) {
        return SOFO_FAIL(context, SOFO_ERROR_CHECKPOINT_MISMATCH,
                         "the checkpoint has %llu inputs and %llu outputs, but this controller has "
                         "%zu and %zu",
                         (unsigned long long)n_inputs, (unsigned long long)n_outputs,
                         context->n_inputs, context->n_outputs);
    }
    inspection check = {context, bytes + HEADER_SIZE, end, n_sections, NULL, SOFO_OK};
    visit_as(format, stages, &(sofo_visitor){inspect_section, &check});
    SOFO_TRY(check.status);
    if (check.sections_left > 0) {
        return check_section(context, NULL, &check.cursor, end);
    }
    if (check.cursor != end) {
        return damaged(context, "bytes follow its last section");
    }
    if (check.lacking != NULL) {
        return SOFO_FAIL(
            context, SOFO_ERROR_CHECKPOINT_MISMATCH,
            "the stages differ: the checkpoint has nothing where this controller has %s",
            check.lacking);
    }
    if (format > format_of(stages)) {
        return damaged(context, "its sections are not those of its format");
    }
    return SOFO_OK;
}

static void get_section(void *user, const sofo_section *section)
{
    const uint8_t **const cursor = user;
    *cursor += SECTION_HEADER_SIZE;
    if (section->values == NULL && section->flags == NULL) {
        *cursor += payload_size(section);
        return;
    }
    for (size_t i = 0; i < section->count; ++i) {
        sofo_section_set(section, i, get_value(cursor, section));
    }
}

static void migrate(const sofo_stages *stages, const sofo_stored *stored)
{
    for (const sofo_stage *stage = stages->slots; stage < stages->slots + SOFO_N_SLOTS; ++stage) {
        if (stage->type != NULL && stage->type->migrate != NULL) {
            stage->type->migrate(stage->data, &stages->problem, stored);
        }
    }
}

sofo_status sofo_checkpoint_load(sofo_controller *controller, const void *buffer, size_t size)
{
    SOFO_ENTER(controller, SOFO_IDLE);
    SOFO_REQUIRE(controller, buffer);
    sofo_stages *const stages = sofo_stages_of(controller);
    sofo_context *const context = sofo_context_of(controller);
    SOFO_TRY(check_envelope(context, buffer, size));
    SOFO_TRY(check_contents(stages, buffer, size));

    const uint8_t *const bytes = buffer;
    const uint8_t *cursor = bytes + MAGIC_SIZE;
    const uint64_t format = get(&cursor, 4);
    const bool migrates = format < format_of(stages);
    if (migrates) {
        sofo_stages_visit(stages, &sofo_clearing);
    }
    cursor = bytes + HEADER_SIZE - 8;
    context->step = get(&cursor, 8);
    visit_as(format, stages, &(sofo_visitor){get_section, (void *)&cursor});
    if (migrates) {
        migrate(stages, &(sofo_stored){bytes + HEADER_SIZE, cursor});
    }
    sofo_stages_reload(stages);
    return SOFO_OK;
}
