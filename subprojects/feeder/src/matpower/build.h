/* From the matrices of a MATPOWER case to a network. */
#ifndef FEEDER_MATPOWER_BUILD_H
#define FEEDER_MATPOWER_BUILD_H

#include "matpower/matlab/interpreter.h"
#include "network/network.h"

/* The matrices have all the columns that a power flow reads, or no rows. */
typedef struct matpower_case {
    double base_mva;
    matlab_variable bus, gen, branch;
} matpower_case;

/* Columns, from 0. */
enum { BUS_NUMBER, BUS_TYPE, BUS_PD, BUS_QD, BUS_GS, BUS_BS, BUS_VA = 8, BUS_COLUMNS };
enum { GEN_BUS, GEN_PG, GEN_QG, GEN_VG = 5, GEN_STATUS = 7, GEN_COLUMNS };
enum {
    BRANCH_FROM,
    BRANCH_TO,
    BRANCH_R,
    BRANCH_X,
    BRANCH_B,
    BRANCH_TAP = 8,
    BRANCH_SHIFT,
    BRANCH_STATUS,
    BRANCH_COLUMNS
};

/* Refuses the further fields that would change the network, and notes the unknown ones. */
bool matpower_check_fields(const matlab *m, const feeder_report *report);

feeder_case *matpower_build(const matpower_case *source, const feeder_report *report);

static inline size_t matpower_line(const matlab_variable *matrix, size_t row)
{
    return matrix->value.lines != NULL ? matrix->value.lines[row] : matrix->line;
}

#endif
