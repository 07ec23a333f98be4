/* The functions and constants that a case may use without defining them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "matpower/matlab/interpreter.h"
#include "network/network.h"

/* In the order in which MATPOWER's functions return them, which is not that of the columns. */
static const char *const INDEX_LISTS[][2] = {
    {"idx_bus",
     "PQ=1 PV=2 REF=3 NONE=4 BUS_I=1 BUS_TYPE=2 PD=3 QD=4 GS=5 BS=6 BUS_AREA=7 VM=8 VA=9 "
     "BASE_KV=10 ZONE=11 VMAX=12 VMIN=13 LAM_P=14 LAM_Q=15 MU_VMAX=16 MU_VMIN=17"},
    {"idx_brch", "F_BUS=1 T_BUS=2 BR_R=3 BR_X=4 BR_B=5 RATE_A=6 RATE_B=7 RATE_C=8 TAP=9 SHIFT=10 "
                 "BR_STATUS=11 PF=14 QF=15 PT=16 QT=17 MU_SF=18 MU_ST=19 ANGMIN=12 ANGMAX=13 "
                 "MU_ANGMIN=20 MU_ANGMAX=21"},
    {"idx_gen", "GEN_BUS=1 PG=2 QG=3 QMAX=4 QMIN=5 VG=6 MBASE=7 GEN_STATUS=8 PMAX=9 PMIN=10 "
                "MU_PMAX=22 MU_PMIN=23 MU_QMAX=24 MU_QMIN=25 PC1=11 PC2=12 QC1MIN=13 QC1MAX=14 "
                "QC2MIN=15 QC2MAX=16 RAMP_AGC=17 RAMP_10=18 RAMP_30=19 RAMP_Q=20 APF=21"},
    {"idx_cost", "PW_LINEAR=1 POLYNOMIAL=2 MODEL=1 STARTUP=2 SHUTDOWN=3 NCOST=4 COST=5"},
};

matlab_function matlab_find_function(const matlab_lexer *name)
{
    static const struct {
        const char *name;
        matlab_function function;
    } functions[] = {{"sqrt", sqrt},   {"abs", fabs},  {"exp", exp},   {"log", log},
                     {"log10", log10}, {"sin", sin},   {"cos", cos},   {"tan", tan},
                     {"asin", asin},   {"acos", acos}, {"atan", atan}, {"round", round},
                     {"floor", floor}, {"ceil", ceil}};
    for (size_t i = 0; i < FEEDER_COUNT(functions); i++) {
        if (matlab_is_name(name, functions[i].name)) {
            return functions[i].function;
        }
    }
    return NULL;
}

bool matlab_find_constant(const matlab_lexer *name, double *value)
{
    static const struct {
        const char *name;
        double value;
    } constants[] = {
        {"pi", FEEDER_PI}, {"Inf", INFINITY}, {"inf", INFINITY}, {"NaN", NAN}, {"nan", NAN}};
    for (size_t i = 0; i < FEEDER_COUNT(constants); i++) {
        if (matlab_is_name(name, constants[i].name)) {
            *value = constants[i].value;
            return true;
        }
    }
    return false;
}

const char *matlab_find_index_list(const matlab_lexer *name)
{
    for (size_t i = 0; i < FEEDER_COUNT(INDEX_LISTS); i++) {
        if (matlab_is_name(name, INDEX_LISTS[i][0])) {
            return INDEX_LISTS[i][1];
        }
    }
    return NULL;
}

bool matlab_next_index(const char **list, feeder_span *name, double *value)
{
    if (**list == '\0') {
        return false;
    }
    *name = (feeder_span){*list, strcspn(*list, "=")};
    char *end = NULL;
    *value = (double)strtol(*list + name->length + 1, &end, 10);
    *list = end + (*end == ' ');
    return true;
}

bool matlab_define_constants(matlab *m)
{
    for (size_t i = 0; i < FEEDER_COUNT(INDEX_LISTS); i++) {
        feeder_span name;
        double value = 0;
        for (const char *list = INDEX_LISTS[i][1]; matlab_next_index(&list, &name, &value);) {
            matlab_variable *variable = matlab_define(m, name, m->token.line);
            if (variable == NULL || !matlab_scalar(m, value, &variable->value)) {
                return false;
            }
        }
    }
    return true;
}
