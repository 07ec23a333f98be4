#include "models.h"

#include <math.h>
#include <stdbool.h>

static const struct point der_measurements[N_QUANTITIES] = {
    [WATTS] = {"W", INT16, 10, 116},         [VOLTS_A] = {"VL1", UINT16, 47, 114},
    [VOLTS_B] = {"VL2", UINT16, 70, 114},    [VOLTS_C] = {"VL3", UINT16, 93, 114},
    [VOLTS_MEAN] = {"LNV", UINT16, 16, 114},
};

static const struct point inverter[N_QUANTITIES] = {
    [WATTS] = {"W", INT16, 14, 15},
    [VOLTS_A] = {"PhVphA", UINT16, 10, 13},
    [VOLTS_B] = {"PhVphB", UINT16, 11, 13},
    [VOLTS_C] = {"PhVphC", UINT16, 12, 13},
};

static const struct point der_setting[N_QUANTITIES] = {[WATTS] = {"WMax", UINT16, 26, 45}};
static const struct point der_nameplate[N_QUANTITIES] = {[WATTS] = {"WMaxRtg", UINT16, 2, 45}};
static const struct point setting[N_QUANTITIES] = {[WATTS] = {"WMax", UINT16, 2, 22}};
static const struct point nameplate[N_QUANTITIES] = {[WATTS] = {"WRtg", UINT16, 3, 4}};

static const struct point der_controls[N_QUANTITIES] = {
    [CAP] = {"WMaxLimPct", UINT16, 15, 54},
    [CAP_ENABLED] = {"WMaxLimPctEna", ENUM16, 14, 0},
    [REVERT_SECONDS] = {"WMaxLimPctRvrtTms", UINT32, 18, 0},
    [REVERT_CAP] = {"WMaxLimPctRvrt", UINT16, 16, 54},
    [REVERT_CAP_ENABLED] = {"WMaxLimPctEnaRvrt", ENUM16, 17, 0},
};

static const struct point controls[N_QUANTITIES] = {
    [CAP] = {"WMaxLimPct", UINT16, 5, 23},
    [CAP_ENABLED] = {"WMaxLim_Ena", ENUM16, 9, 0},
    [CAP_WINDOW] = {"WMaxLimPct_WinTms", UINT16, 6, 0},
    [REVERT_SECONDS] = {"WMaxLimPct_RvrtTms", UINT16, 7, 0},
};

static const struct point meter[N_QUANTITIES] = {
    [WATTS] = {"W", INT16, 18, 22},       [VOLTS_A] = {"PhVphA", INT16, 8, 15},
    [VOLTS_B] = {"PhVphB", INT16, 9, 15}, [VOLTS_C] = {"PhVphC", INT16, 10, 15},
    [VOLTS_MEAN] = {"PhV", INT16, 7, 15},
};

/* A cap is a share of the power that the installer has set, which may be below the nameplate's. */
const struct model models[] = {
    {701, INVERTER, der_measurements},
    {103, INVERTER, inverter},
    {102, INVERTER, inverter},
    {101, INVERTER, inverter},
    {702, RATING, der_setting},
    {121, RATING, setting},
    {702, RATING, der_nameplate},
    {120, RATING, nameplate},
    {704, CONTROLS, der_controls},
    {123, CONTROLS, controls},
    {203, METER, meter},
    {202, METER, meter},
    {201, METER, meter},
};
const size_t n_models = sizeof models / sizeof *models;

static const uint32_t not_implemented[] = {
    [INT16] = 0x8000, [UINT16] = 0xFFFF, [ENUM16] = 0xFFFF, [UINT32] = 0xFFFFFFFF};

static int width(const struct point *point)
{
    return point->type == UINT32 ? 2 : 1;
}

static double signed_value(uint32_t bits)
{
    return bits < 0x8000 ? bits : bits - 65536.0;
}

int model_size(const struct model *model)
{
    int size = 0;
    for (const struct point *point = model->points; point < model->points + N_QUANTITIES; point++) {
        size = point->offset + width(point) > size ? point->offset + width(point) : size;
        size = point->scale_offset + 1 > size ? point->scale_offset + 1 : size;
    }
    return size;
}

double block_resolution(const struct block *block, enum quantity quantity)
{
    const int offset = block->model->points[quantity].scale_offset;
    const double exponent = offset ? signed_value(block->registers[offset]) : 0;
    return fabs(exponent) <= 10 ? pow(10, exponent) : NAN; /* "Not implemented" is -32768. */
}

double block_value(const struct block *block, enum quantity quantity)
{
    const struct point *point = &block->model->points[quantity];
    const uint16_t *registers = &block->registers[point->offset];
    const uint32_t bits =
        width(point) == 2 ? (uint32_t)registers[0] << 16 | registers[1] : registers[0];
    /* A voltage is signed in some models only. Either mark, if believed, would stop the site. */
    const bool is_voltage = quantity >= VOLTS_A && quantity <= VOLTS_MEAN;
    if (!point->name || bits == not_implemented[point->type] ||
        (is_voltage && bits == not_implemented[INT16])) {
        return NAN;
    }
    return (point->type == INT16 ? signed_value(bits) : bits) * block_resolution(block, quantity);
}

int block_encode(const struct block *block, enum quantity quantity, double value,
                 uint16_t registers[2])
{
    const struct point *point = &block->model->points[quantity];
    /* The allowance keeps 0.3 / 0.1, which is just below 3, from losing a count. */
    const double counts = floor(value / block_resolution(block, quantity) + 1e-6);
    const uint32_t bits = (uint32_t)fmin(fmax(counts, 0), not_implemented[point->type] - 1);
    registers[0] = (uint16_t)(bits >> 16);
    registers[width(point) - 1] = (uint16_t)bits;
    return width(point);
}
