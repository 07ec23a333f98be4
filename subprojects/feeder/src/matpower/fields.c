/* The fields of a case besides its buses, generators and branches. None is passed over unseen. */
#include "matpower/build.h"

/* A row is idle if its status is 0, or all of its `amounts` are. Columns count from 1. */
typedef struct element {
    const char *fields, *what, *advice;
    size_t status, amounts[2];
} element;

static const element ELEMENTS[] = {
    {"bus3p line3p xfmr3p load3p gen3p shunt3p buslink",
     "three-phase buses",
     "give a balanced equivalent",
     0,
     {0}},
    {"dcline", "DC lines", "write their ends as loads", 3, {0}},
    {"busdc convdc branchdc dcbus dcconv dcbranch vsc",
     "DC grids",
     "write their ends as loads",
     0,
     {0}},
    {"switch", "closed switches", "write each as a branch with a small impedance", 7, {5}},
    {"storage", "storage units with a setpoint", "add their power to their bus's load", 17, {2, 3}},
    {"load loads shunt shunts sgen",
     "loads and shunts outside the bus matrix",
     "add them to their buses",
     0,
     {0}},
    {"line lines trafo transformer transformers xfmr breaker",
     "connections outside the branch matrix",
     "write them as branches",
     0,
     {0}},
};

/* These serve only optimization, or describe what is there. */
static const char HARMLESS[] =
    "version basemva bus gen branch gencost dclinecost areas bus_name gen_name branch_name gentype "
    "genfuel reserves if softlims userfcn name source_type source_version time_elapsed et success "
    "iterations f order ne_branch a l u n h cw fparm z0 zl zu";

static bool is_idle(const element *kind, matlab_matrix value, size_t row)
{
    const double *cells = value.cells + row * value.columns;
    bool no_amount = kind->amounts[0] > 0;
    for (size_t k = 0; k < FEEDER_COUNT(kind->amounts) && kind->amounts[k] > 0; k++) {
        no_amount &= kind->amounts[k] <= value.columns && cells[kind->amounts[k] - 1] == 0;
    }
    return no_amount ||
           (kind->status > 0 && kind->status <= value.columns && cells[kind->status - 1] == 0);
}

static bool check_idle(const element *kind, const matlab_variable *field,
                       const feeder_report *report)
{
    bool idle = field->unknown == NULL;
    size_t line = field->line;
    for (size_t i = 0; idle && matlab_count(field->value) > 0 && i < field->value.rows; i++) {
        idle = is_idle(kind, field->value, i);
        line = matpower_line(field, i);
    }
    return idle || FEEDER_FAIL(report, line, "%s ('%.*s') are not supported; %s", kind->what,
                               feeder_excerpt(field->name.length), field->name.start, kind->advice);
}

/* "switch" of "mpc.switch" or "mpc.switch.state"; empty for another variable. */
static feeder_span field_name(const matlab *m, const matlab_variable *variable)
{
    const feeder_span name = variable->name;
    const size_t start = m->result.length + 1;
    feeder_span field = {name.start, 0};
    if (start > 1 && name.length > start && name.start[start - 1] == '.' &&
        memcmp(name.start, m->result.start, start - 1) == 0) {
        field.start += start;
        while (start + field.length < name.length && field.start[field.length] != '.') {
            field.length++;
        }
    }
    return field;
}

static const matlab_variable *find_field(const matlab *m, const char *names)
{
    for (size_t i = 0; i < m->n_variables; i++) {
        if (feeder_is_word(field_name(m, &m->variables[i]), names)) {
            return &m->variables[i];
        }
    }
    return NULL;
}

bool matpower_check_fields(const matlab *m, const feeder_report *report)
{
    const matlab_variable *load = find_field(m, "load");
    if (load != NULL && find_field(m, "basekv") != NULL) {
        return FEEDER_FAIL(report, load->line,
                           "three-phase cases, as PowerModelsDistribution writes them, are not "
                           "supported; give a balanced equivalent in MATPOWER's format");
    }
    for (size_t i = 0; i < m->n_variables; i++) {
        const matlab_variable *variable = &m->variables[i];
        const feeder_span field = field_name(m, variable);
        bool known = field.length == 0 || feeder_is_word(field, HARMLESS);
        for (const element *kind = ELEMENTS; kind < ELEMENTS + FEEDER_COUNT(ELEMENTS); kind++) {
            const bool is_one = feeder_is_word(field, kind->fields);
            if (is_one && !check_idle(kind, variable, report)) {
                return false;
            }
            known |= is_one;
        }
        if (!known) {
            feeder_note(report, "'%.*s' is no field of MATPOWER's power flow, and is not used",
                        feeder_excerpt(variable->name.length), variable->name.start);
        }
    }
    return true;
}
