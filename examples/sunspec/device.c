#include "device.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { COMMON_MODEL = 1, END_MODEL = 0xFFFF, HEADER_SIZE = 2, N_ADDRESSES = 0x10000 };

/* The common model's manufacturer, product and serial number. */
enum { MAKER = 2, PRODUCT = 18, SERIAL = 50, TEXT_SIZE = 16, COMMON_SIZE = SERIAL + TEXT_SIZE };

static void tell(struct device *device, const char *format, ...)
{
    char notice[sizeof device->last_notice];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice, sizeof notice, format, arguments);
    va_end(arguments);
    if (strcmp(notice, device->last_notice) != 0) {
        fprintf(stderr, "%s %s\n", device->label, notice);
        memcpy(device->last_notice, notice, sizeof notice);
    }
}

static void lose(struct device *device, const char *why)
{
    tell(device, "is lost: %s", why);
    device->found = false;
    device->obedience = UNASKED;
    device->walk = (struct walk){0};
}

static enum role measuring_role(const struct device *device)
{
    return device->is_meter ? METER : INVERTER;
}

static bool needs(const struct device *device, enum role role)
{
    return device->is_meter == (role == METER);
}

static bool has(const struct block *block, enum quantity quantity)
{
    return !isnan(block_value(block, quantity));
}

static enum outcome fetch(struct device *device, struct block *block)
{
    return link_read(device->link, block->start, model_size(block->model), block->registers);
}

/* Searching */

/* Some devices hang up, or say nothing, at a wrong address. So the next try is at the next base. */
static enum outcome find_marker(struct device *device)
{
    static const int bases[] = {40000, 0, 50000};
    const size_t n_bases = sizeof bases / sizeof *bases;
    for (size_t k = 0; k < n_bases; k++) {
        const int base = bases[device->base_index];
        uint16_t marker[2];
        const enum outcome outcome = link_read(device->link, base, 2, marker);
        if (outcome == DONE && marker[0] == ('S' << 8 | 'u') && marker[1] == ('n' << 8 | 'S')) {
            device->walk.next = base + 2;
            return DONE;
        }
        if (outcome != FAILED || k == 0) { /* A later one may only have lacked the time. */
            device->base_index = (device->base_index + 1) % n_bases;
        }
        if (outcome == FAILED) {
            return FAILED;
        }
    }
    return REFUSED;
}

/* Appends a string and a space. The text is the device's, so only printable ASCII passes. */
static char *append_text(char *end, const uint16_t *registers)
{
    for (int k = 0; k < 2 * TEXT_SIZE; k++) {
        const int byte = k % 2 ? registers[k / 2] & 0xFF : registers[k / 2] >> 8;
        if (byte == 0) {
            break;
        }
        *end++ = (char)(isprint(byte) ? byte : '?');
    }
    *end++ = ' ';
    return end;
}

static enum outcome read_name(struct device *device)
{
    uint16_t registers[COMMON_SIZE];
    const enum outcome outcome = link_read(device->link, device->walk.next, COMMON_SIZE, registers);
    if (outcome == DONE) {
        char *end = append_text(device->walk.name, &registers[MAKER]);
        end = append_text(end, &registers[PRODUCT]);
        append_text(end, &registers[SERIAL])[-1] = '\0';
    }
    return outcome;
}

/* A device may list a model and leave out the very point that the model is wanted for. */
static bool is_usable(const struct block *block)
{
    switch (block->model->role) {
    case CONTROLS:
        return block_resolution(block, CAP) <= 10 && has(block, CAP_ENABLED);
    case RATING:
        return block_value(block, WATTS) > 0;
    default:
        return has(block, WATTS);
    }
}

/* Takes what is wanted from the model at hand. Returns false if the link fails. */
static bool visit(struct device *device, uint16_t id, int size)
{
    struct walk *walk = &device->walk;
    /* A meter may follow an inverter in one map, each after a common model of its own. */
    if (id == COMMON_MODEL && !walk->blocks[measuring_role(device)].model) {
        return read_name(device) != FAILED;
    }
    for (const struct model *model = models; model < models + n_models; model++) {
        struct block *best = &walk->blocks[model->role];
        if (model->id != id || !needs(device, model->role) || size < model_size(model) ||
            (best->model && best->model <= model)) {
            continue;
        }
        struct block block = {.model = model, .start = walk->next};
        const enum outcome outcome = fetch(device, &block);
        if (outcome == FAILED) {
            return false;
        }
        if (outcome == DONE && is_usable(&block)) {
            *best = block;
        }
    }
    return true;
}

/* Returns false if the link fails. A map may end with the end model, with zeros, or just end. */
static bool walk_models(struct device *device)
{
    struct walk *walk = &device->walk;
    while (walk->next + HEADER_SIZE <= N_ADDRESSES) {
        uint16_t header[HEADER_SIZE];
        const enum outcome outcome = link_read(device->link, walk->next, HEADER_SIZE, header);
        if (outcome != DONE || header[0] == END_MODEL || header[0] == 0) {
            return outcome != FAILED;
        }
        if (!visit(device, header[0], HEADER_SIZE + header[1])) {
            return false;
        }
        walk->next += HEADER_SIZE + header[1];
    }
    return true;
}

static void adopt(struct device *device)
{
    static const char *const lacks[N_ROLES] = {
        [INVERTER] = "no power in model 101, 102, 103 or 701",
        [RATING] = "no rating in model 120, 121 or 702",
        [CONTROLS] = "no cap in model 123 or 704",
        [METER] = "no power in model 201, 202 or 203",
    };
    const struct block *blocks = device->walk.blocks;
    for (enum role role = 0; role < N_ROLES; role++) {
        if (needs(device, role) && !blocks[role].model) {
            tell(device, "has %s", lacks[role]);
            device->walk = (struct walk){0};
            return;
        }
    }
    device->found = true;
    if (device->is_meter) {
        tell(device, "is %s: a meter, model %d", device->walk.name, blocks[METER].model->id);
        return;
    }
    device->rating = block_value(&blocks[RATING], WATTS);
    device->cap_step = block_resolution(&blocks[CONTROLS], CAP);
    memset(device->unsettable, 0, sizeof device->unsettable);
    tell(device, "is %s: %.0f W in steps of %g%%, models %d, %d and %d", device->walk.name,
         device->rating, device->cap_step, blocks[INVERTER].model->id, blocks[RATING].model->id,
         blocks[CONTROLS].model->id);
}

void device_search(struct device *device)
{
    const enum outcome marker = device->walk.next ? DONE : find_marker(device);
    if (marker == REFUSED) {
        tell(device, "has no SunSpec marker at 40000, 0 or 50000");
    } else if (marker == DONE && walk_models(device)) {
        adopt(device);
    } else {
        tell(device, "is lost: %s", modbus_strerror(errno));
    }
}

/* Reading */

static bool refresh(struct device *device, struct block *block)
{
    if (fetch(device, block) != DONE) {
        lose(device, modbus_strerror(errno));
    } else if (block->registers[0] != block->model->id) {
        lose(device, "its models have moved");
    }
    return device->found;
}

void device_read(struct device *device)
{
    struct block *block = &device->walk.blocks[measuring_role(device)];
    if (!refresh(device, block)) {
        return;
    }
    device->watts = block_value(block, WATTS);
    for (enum quantity phase = VOLTS_A; phase <= VOLTS_MEAN; phase++) {
        const double volts = block_value(block, phase);
        /* An absent phase, or a sleeping inverter, may read 0. */
        device->volts = volts > 0 ? fmax(device->volts, volts) : device->volts;
    }
}

/* Commanding */

static enum outcome put(struct device *device, enum quantity quantity, double value)
{
    const struct block *block = &device->walk.blocks[CONTROLS];
    uint16_t registers[2];
    const int count = block_encode(block, quantity, value, registers);
    return link_write(device->link, block->start + block->model->points[quantity].offset, count,
                      registers);
}

/* Writes a setting that a device may lack, and only if it differs, to spare the device's flash.
 * One that was refused is tried again, since a device may be unlocked later. Returns false if the
 * link fails. */
static bool settle(struct device *device, enum quantity quantity, double value)
{
    const struct block *block = &device->walk.blocks[CONTROLS];
    const struct point *point = &block->model->points[quantity];
    uint16_t wanted[2];
    const size_t size = sizeof *wanted * (size_t)block_encode(block, quantity, value, wanted);
    enum outcome outcome = DONE;
    if (point->name && memcmp(wanted, &block->registers[point->offset], size) != 0) {
        outcome = has(block, quantity) ? put(device, quantity, value) : REFUSED;
    }
    if (outcome == REFUSED && !device->unsettable[quantity]) {
        tell(device, "does not take %s%s", point->name,
             quantity == REVERT_SECONDS ? ": if this host fails, its last cap may stay" : "");
    }
    device->unsettable[quantity] = outcome == REFUSED;
    return outcome != FAILED;
}

/* The timer comes first, so that no cap is ever in force without it. */
static enum outcome send_command(struct device *device, struct command command)
{
    if (!settle(device, REVERT_CAP, command.fallback) ||
        !settle(device, REVERT_CAP_ENABLED,
                command.fallback < 100 && !device->unsettable[REVERT_CAP]) ||
        !settle(device, REVERT_SECONDS, command.revert_seconds) || !settle(device, CAP_WINDOW, 0)) {
        return FAILED;
    }
    /* Both go out on every step: either may be what applies the cap and restarts the timer. */
    const enum outcome outcome = put(device, CAP, command.cap);
    return outcome == DONE ? put(device, CAP_ENABLED, 1) : outcome;
}

void device_command(struct device *device, struct command command)
{
    /* Read anew each time: behind a gateway, a device can restart without anyone noticing. */
    struct block *block = &device->walk.blocks[CONTROLS];
    if (!refresh(device, block)) {
        return;
    }
    if (!is_usable(block)) {
        lose(device, "its cap is no longer implemented");
        return;
    }
    const enum outcome outcome = send_command(device, command);
    if (outcome == FAILED) {
        lose(device, modbus_strerror(errno));
        return;
    }
    if (outcome == REFUSED) {
        tell(device, "refuses its cap: %s. Is control by Modbus allowed?", modbus_strerror(errno));
    } else if (device->obedience == REFUSES) {
        tell(device, "takes its cap");
    }
    device->obedience = outcome == DONE ? OBEYS : REFUSES;
}

bool device_lacks_timer(const struct device *device)
{
    return device->unsettable[REVERT_SECONDS];
}
