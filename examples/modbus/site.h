/* What the host and the inverters agree on: three PV inverters along one low-voltage line. */
#ifndef MODBUS_SITE_H
#define MODBUS_SITE_H

#include <math.h>
#include <stdint.h>

enum { N_INVERTERS = 3, UNIT_ID = 1 };

#define RATING_KVA 22.0

/* The rise in volts, for each kW and kvar, along the stretch of line before each inverter. */
static const double volts_per_kw[N_INVERTERS] = {0.12, 0.20, 0.25};
static const double volts_per_kvar[N_INVERTERS] = {0.06, 0.08, 0.10};

enum input_register { READ_KW, READ_KVAR, READ_VOLTS, READ_AVAILABLE_KW, N_INPUT_REGISTERS };
enum holding_register { SET_KW, SET_KVAR, N_HOLDING_REGISTERS };

/* Every register counts hundredths of its unit, in two's complement. */
static inline uint16_t to_register(double value)
{
    return (uint16_t)lround(fmax(INT16_MIN, fmin(INT16_MAX, 100 * value)));
}

static inline double from_register(uint16_t bits)
{
    return (bits > INT16_MAX ? bits - 65536 : bits) / 100.0;
}

#endif
