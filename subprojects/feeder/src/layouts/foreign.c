/* Text that is no table, or none that this reader knows. */
#include "layouts/plan.h"

bool layout_refuse_foreign(const csv_table *table)
{
    static const char *const kinds[][2] = {
        {"<?xml", "XML, such as Green Button's; download the CSV form"},
        {"<feed", "XML, such as Green Button's; download the CSV form"},
        {"<!DOCTYPE", "a web page; download the data itself, as CSV"},
        {"<!doctype", "a web page; download the data itself, as CSV"},
        {"<html", "a web page; download the data itself, as CSV"},
        {"{\"", "JSON; export it as CSV"},
        {"{\n", "JSON; export it as CSV"},
        {"[{", "JSON; export it as CSV"},
        {"[\n", "JSON; export it as CSV"},
        {"100,NEM1", "in the NEM12 or NEM13 meter format; ask for a table with a header"},
        {"function ", "MATLAB code; a case belongs after --case"},
        {"version https://git-lfs", "a Git LFS pointer; fetch the data with 'git lfs pull'"},
    };
    const char *start = table->text + strspn(table->text, " \t\n");
    for (size_t i = 0; i < FEEDER_COUNT(kinds); i++) {
        if (strncmp(start, kinds[i][0], strlen(kinds[i][0])) == 0) {
            return FEEDER_FAIL(&table->report, 0, "the file is %s", kinds[i][1]);
        }
    }
    const char *second = start + strcspn(start, "\n");
    return strncmp(start, "200,", 4) != 0 || strncmp(second, "\n300,20", 7) != 0 ||
           FEEDER_FAIL(&table->report, 0,
                       "the file is in the NEM12 meter format; ask for a table with a header");
}
