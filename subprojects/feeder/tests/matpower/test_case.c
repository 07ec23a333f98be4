#include <stdio.h>

#include "support.h"

/* Statements added to this start on line 11. */
static const char BASE[] = "function mpc = tiny % caf\xC3\xA9\n"
                           "mpc.version = '2';\n"
                           "mpc.baseMVA = 10;\n"
                           "mpc.bus = [\n"
                           "  7 3 0 0 0 0 1 1 30 12\n"
                           "  3 1 20 10 1 2 1 1 0 12;\n"
                           "  9 1 40 30 0 0 1 1 0 12];\n"
                           "mpc.gen = [7 0 0 Inf -Inf 1.02 10 1];\n"
                           "mpc.branch = [7 3 .1 .2 .3 0 0 0 0 0 1\n"
                           "              9 3 .4 .5 0 0 0 0 1.1 5 1];\n";

static feeder_case *parse_with(const char *statements)
{
    char text[2048];
    snprintf(text, sizeof text, "%s%s", BASE, statements);
    return parse_case(text);
}

static void assert_is_base(feeder_case *grid)
{
    ASSERT_DONE(grid != NULL);
    ck_assert(grid->base_mva == 10 && grid->n_buses == 3 && grid->n_branches == 2);
    const feeder_bus *bus = grid->buses;
    ck_assert(bus[0].is_slack && bus[0].slack_vm == 1.02 && bus[0].slack_va_deg == 30);
    ck_assert(!bus[1].is_slack && bus[1].number == 3 && bus[1].load_p == 2 && bus[1].load_q == 1);
    ck_assert(bus[1].shunt_g == 0.1 && bus[1].shunt_b == 0.2);
    const feeder_branch *branch = grid->branches;
    ck_assert(branch[0].r == 0.1 && branch[0].x == 0.2 && branch[0].b == 0.3 && branch[0].tap == 1);
    ck_assert(branch[1].from == 2 && branch[1].to == 1 && branch[1].tap == 1.1);
    ck_assert(branch[1].shift_deg == 5 && branch[1].in_service);
    ck_assert_uint_eq(feeder_case_find_bus(grid, 9), 2);
    ck_assert_uint_eq(feeder_case_find_bus(grid, 1), FEEDER_NO_BUS);
    feeder_case_destroy(grid);
}

START_TEST(encodings_and_line_ends_make_no_difference)
{
    assert_is_base(parse_with(""));
    assert_is_base(parse_with("% Windows-1252: caf\xE9"));
    unsigned char wide[2 * sizeof BASE];
    for (int big_endian = 0; big_endian < 2; big_endian++) {
        const size_t size = to_utf16(BASE, big_endian, wide);
        assert_is_base(feeder_case_parse(wide, size, "c.m", &error));
        assert_is_base(feeder_case_parse(wide + 2, size - 2, "c.m", &error));
    }
    for (int with_feed = 0; with_feed < 2; with_feed++) {
        char text[2 * sizeof BASE] = "\xEF\xBB\xBF";
        char *out = text + 3;
        for (const char *in = BASE; *in != '\0'; in++) {
            *out++ = (char)(*in == '\n' ? '\r' : *in);
            if (*in == '\n' && with_feed) {
                *out++ = '\n';
            }
        }
        assert_is_base(parse_case(text));
        *out = '@';
        ck_assert_ptr_null(parse_case(text));
        ASSERT_CONTAINS(error.message, "c.m:11:");
    }
}
END_TEST

static const struct {
    const char *statements;
    double load_mw; /* of bus 3, which starts at 20 */
} EFFECTS[] = {
    {"mpc.bus(2, 3) = 2 + 3 * 4 - 6 / 2 / 3;", 13},
    {"mpc.bus(2, 3) = -2^2 + 2^-1 + 2^3^2", 60.5},
    {"mpc.bus(2, 3) = sqrt(16) * sin(acos(0.6)) + cos(pi)", 2.2},
    {"mpc.bus(2, 3) = 1.e1 + .5E+1 + 1./4 + 0.10000000000000000555111512312578270211815834045",
     15.35},
    {"a = [1 -2]; b = [1 - 2]; c = [1-2, 5]; mpc.bus(2, 3) = a(2) + 10 * b + 100 * c(end)", 488},
    {"x = 4; a = [x (2) x(1)]; mpc.bus(2, 3) = a(2) * a(3)", 8},
    {"a = [1 2; 3 4]; b = a'; c = a(:); mpc.bus(2, 3) = 100 * a(2) + 10 * b(2) + c(3, 1)", 322},
    {"a = 10:-3:1; mpc.bus(end - 1, 3) = a(end - 1)", 4},
    {"mpc.bus(:, 3:4) = mpc.bus(:, [4, 3]) .* [1; 2; 3] .^ 2", 40},
    {"mpc.bus(:, 3) = [5 6 7]", 6},
    {"old = mpc.bus; mpc.bus(:, 3) = 0; mpc.bus(2, 3) = old(2, 3) + 1", 21},
    {"a = [1 2 3]; a([3 2 1]) = a; mpc.bus(2, 3) = a(3)", 1},
    {"[~, ~, ~, ~, N, T, ... the rest\n  P] = idx_bus;\nmpc.bus(:, P) = mpc.bus(:, P) / 1e3;",
     0.02},
    {"define_constants; mpc.bus(2, PD) = ANGMIN * 100 + PC1 + MU_PMAX / 100", 1211.22},
    {"%{\nmpc.bus(2, 3) = 1;\n  %{\n  %}\nmpc.bus(2, 3) = 2;\n%}\n", 20},
    {"%{ not a block\nmpc.bus(2, 3) = 1; # Octave\n", 1},
    {"mpc.bus_name = {'a % ]'; 'it''s', \"b\"\n 'c'}; mpc.bus(2, 3) = 3", 3},
    {"mpc.gencost = repmat([2 0], 3, 1); note = 'x'; disp(note), clc\nmpc.bus(2, 3) = 4\nend\n", 4},
    {"return\nmpc.bus(2, 3) = 1;", 20},
};

START_TEST(statements_have_their_matlab_meaning)
{
    feeder_case *grid = parse_with(EFFECTS[_i].statements);
    ASSERT_DONE(grid != NULL);
    ck_assert_double_eq_tol(grid->buses[1].load_p * 10, EFFECTS[_i].load_mw, 1e-12);
    feeder_case_destroy(grid);
}
END_TEST

static const char *const REFUSALS[][2] = {
    {"mpc = scale_load(2, mpc);", "c.m:11: 'mpc = scale_load(2, mpc);' is not understood"},
    {"\nmy_script", "c.m:12: 'my_script' is not understood"},
    {"run('x', a=1)", "c.m:11: 'run("},
    {"for k = 1:2\nend", "c.m:11: 'for k"},
    {"if (1) x = 2; end", "c.m:11: 'if (1)"},
    {"function f\nend\nmpc.baseMVA = 1;", "c.m:11: 'function f'"},
    {"end\nmpc.baseMVA = 1;", "c.m:12: a statement follows"},
    {"x = evalc('mpc.baseMVA = 1');", "c.m:11: 'evalc'"},
    {"mpc(1).baseMVA = 1;", "c.m:11:"},
    {"mpc.('baseMVA') = 1;", "c.m:11:"},
    {"mpc.baseMVA *= 2;", "c.m:11:"},
    {"[a, mpc] = deal(1, 2);", "c.m:11:"},
    {"k = rand(1);\nmpc.baseMVA = k;",
     "c.m:11: 'rand' is not a variable or a function that the reader knows; line 12 needs 'k'"},
    {"k = 2;\nk(3) = 1;\nmpc.baseMVA = k;", "c.m:12: the subscript 3"},
    {"s.k = 2;\ns = other;\nmpc.baseMVA = s.k;", "c.m:12:"},
    {"mpc.bus(mpc.bus(:, 2) == 1, 3) = 0;", "c.m:11: '==' is not understood"},
    {"mpc.bus(2, 3) = 2i;", "c.m:11: 'i'"},
    {"mpc.bus(2, 3) = sqrt(-1);", "not a real number"},
    {"mpc.bus(2, 3) = 1 / 0;", "c.m:6: column 3 of this row of 'mpc.bus' ends up infinite"},
    {"mpc.bus(0, 3) = 1;", "c.m:11: the subscript 0"},
    {"mpc.bus(:, 3) = [1 2];", "1x2 values do not fit 3x1"},
    {"mpc.bus(:, 3) = [1 2] + [1 2 3];", "do not agree"},
    {"mpc.bus = mpc.bus * mpc.bus;", "matrix operation"},
    {"mpc.branch(2, :) = [];", "deleting"},
    {"mpc.gen = [1 2\n1 2 3];", "c.m:12: this row has 3 values, but the row on line 11 has 2"},
    {"mpc.gen = [1.2.3];", "'.3'"},
    {"mpc.gen = [1 2", "ends in the middle"},
    {"mpc.gen = [7 0 0];", "3 columns, but needs at least 8"},
    {"mpc.names = {'a';\nmpc.baseMVA = 1;", "c.m:11: this statement lacks a closing"},
    {"mpc.name = 'a;", "no closing quote"},
    {"%{\nmpc.baseMVA = 1;", "c.m:11: a block comment"},
    {"mpc.baseMVA = 0;", "c.m:11: baseMVA"},
    {"mpc.dcline = [3 9 1];", "DC lines"},
    {"mpc.switch = [3 9 0 0 0 100 1\n 7 9 0 0 1 100 1];", "c.m:12: closed switches"},
    {"mpc.switch = {3 9 'closed'};", "closed switches"},
    {"mpc.storage = [3 0.5 0];", "storage"},
    {"mpc.shunt = [3 0 1 1];", "'mpc.shunt'"},
    {"mpc.bus3p = [1 1];", "three-phase"},
    {"mpc.bus(3, 1) = 3;", "bus 3 is also defined on line"},
    {"mpc.bus(3, 1) = 1.5;", "c.m:7: 1.5 is not a bus number"},
    {"mpc.bus(3, 2) = 5;", "type 5"},
    {"mpc.branch(2, 1) = 8;", "c.m:10: there is no bus 8"},
    {"mpc.branch(2, 1) = 3;", "to itself"},
    {"mpc.branch(2, 11) = 2;", "status"},
    {"mpc.branch(1, 3:4) = 0;", "c.m:9: the branch from bus 7 to bus 3 has no impedance"},
    {"mpc.gen(8) = 0;", "no slack bus"},
    {"mpc.gen = [mpc.gen; 7 0 0 0 0 1 1 1];", "one positive voltage"},
    {"mpc.bus(2, 2) = 2;\nmpc.gen = [mpc.gen; 3 1 0 0 0 1 1 1];",
     "c.m:12: bus 3 has a voltage-controlled generator"},
    {"\x1B[31m", "'?[31m'"},
};

START_TEST(what_is_not_understood_is_refused_with_its_line)
{
    ck_assert_ptr_null(parse_with(REFUSALS[_i][0]));
    ASSERT_CONTAINS(error.message, REFUSALS[_i][1]);
}
END_TEST

START_TEST(other_files_are_refused_by_name)
{
    ck_assert_ptr_null(parse_case(" \n"));
    ASSERT_CONTAINS(error.message, "empty");
    ck_assert_ptr_null(parse_case("mpc.baseMVA = 1;"));
    ASSERT_CONTAINS(error.message, "'mpc.bus' is never set");
    ck_assert_ptr_null(parse_case("MATLAB 5.0 MAT-file"));
    ASSERT_CONTAINS(error.message, "savecase");
    ck_assert_ptr_null(feeder_case_read("no/such.m", &error));
    ASSERT_CONTAINS(error.message, "no/such.m: cannot open");
    ck_assert_ptr_null(feeder_case_read(".", &error));
    ASSERT_CONTAINS(error.message, ".: cannot");
    ck_assert_ptr_null(feeder_case_read("no/such.m", NULL));
}
END_TEST

START_TEST(generators_at_load_buses_inject_when_in_service)
{
    feeder_case *grid = parse_with("mpc.bus(3, 2) = 2; mpc.gen = [mpc.gen; 3 5 1 0 0 1 1 1\n"
                                   "3 5 4 0 0 1 1 1; 3 99 0 0 0 1 1 0; 9 99 0 0 0 1 1 0];");
    ASSERT_DONE(grid != NULL);
    double p[3];
    double q[3];
    feeder_case_injections(grid, p, q);
    ck_assert(p[1] == -1 && q[1] == -0.5 && p[2] == -4);
    feeder_case_destroy(grid);
}
END_TEST

START_TEST(isolated_buses_are_left_out_with_a_notice)
{
    feeder_case *grid = parse_with("mpc.bus(3, 2) = 4;");
    ASSERT_DONE(grid != NULL);
    ck_assert(grid->n_buses == 2 && grid->n_branches == 1);
    ASSERT_CONTAINS(grid->notice, "isolated");
    feeder_case_destroy(grid);
}
END_TEST

START_TEST(results_may_have_any_name_or_be_a_list)
{
    const char *const forms[] = {"function s = f()\ns.baseMVA = 5; s.bus = [1 3 0 0 0 0 1 1 0];"
                                 "s.gen = [1 0 0 0 0 1 1 1]; s.branch = []; mpc.baseMVA = 1;",
                                 "function [m, b, g, l, costs] = f\nm = 5; b = [1 3 0 0 0 0 1 1 0];"
                                 "g = [1 0 0 0 0 1 1 1]; l = [];"};
    feeder_case *grid = parse_case(forms[_i]);
    ASSERT_DONE(grid != NULL);
    ck_assert(grid->base_mva == 5 && grid->n_buses == 1);
    feeder_case_destroy(grid);
}
END_TEST

START_TEST(idle_fields_pass_and_unknown_ones_are_named)
{
    char text[2048];
    snprintf(text, sizeof text, "%s%s", BASE,
             "mpc.switch = [3 9 0 0 0 100 1; 7 9 0 0 1 100 0]; mpc.storage = [3 0 0 20];\n"
             "mpc.dcline = []; mpc.gencost = [2 0]; mpc.gadget = [1 2];");
    feeder_case *grid = parse_case(text);
    ASSERT_DONE(grid != NULL);
    ck_assert_str_eq(grid->notice,
                     "c.m: 'mpc.gadget' is no field of MATPOWER's power flow, and is not used\n");
    feeder_case_destroy(grid);
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_test(tests, encodings_and_line_ends_make_no_difference);
    tcase_add_loop_test(tests, statements_have_their_matlab_meaning, 0, COUNT(EFFECTS));
    tcase_add_loop_test(tests, what_is_not_understood_is_refused_with_its_line, 0, COUNT(REFUSALS));
    tcase_add_test(tests, other_files_are_refused_by_name);
    tcase_add_test(tests, generators_at_load_buses_inject_when_in_service);
    tcase_add_test(tests, isolated_buses_are_left_out_with_a_notice);
    tcase_add_loop_test(tests, results_may_have_any_name_or_be_a_list, 0, 2);
    tcase_add_test(tests, idle_fields_pass_and_unknown_ones_are_named);
    return true;
}
