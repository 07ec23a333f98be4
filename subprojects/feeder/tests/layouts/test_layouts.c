/* Which columns a layout yields, and which of them serve by default. */
#include <stdio.h>

#include "support.h"

/* The file, its columns, those that are loads, and the sun. */
static const char *const FILES[][4] = {
    {"time,meter,p\n0:00,a,1\n0:00,b,5\n1:00,a,2\n1:00,b,6\n", "a|b|", "a|b|", "a"},
    {"time,x,p,u (V)\n0:00,a,1,230\n0:00,b,5,231\n1:00,a,2,230\n1:00,b,6,232\n",
     "a p|a u (V)|b p|b u (V)|", "a p|b p|", "a p"},
    {"time,id,p,flag\n0:00,7,1,0\n0:01,8,5,0\n1:00,7,2,1\n1:01,8,6,0\n", "id 7|id 8|", "id 7|id 8|",
     "id 7"},
    {"time,x,p\n0:00,a,1\n1:00,a,2\n0:01,b,5\n1:01,b,6\n", "a|b|", "a|b|", "a"},
    {"time,customer,postcode,p\n0:00,1,20,1\n1:00,1,20,2\n0:00,2,21,5\n1:00,2,21,6\n",
     "customer 1|customer 2|", "customer 1|customer 2|", "customer 1"},
    /* A grade, a meter that was replaced, and a change of the clocks split nothing. */
    {"time,x,p\n0:00,a,1\n1:00,b,5\n2:00,a,2\n3:00,b,6\n", "p|", "p|", "p"},
    {"time,Status code,p\n0:00,7,1\n1:00,0,5\n2:00,7,2\n3:00,0,6\n", "Status code|p|", "p|", "p"},
    {"time,Meter No.,p\n0:00,7,1\n1:00,7,5\n2:00,8,2\n3:00,8,6\n", "Meter No.|p|", "p|", "p"},
    {"time,zone,p\n0:00,S,1\n1:00,S,1\n2:00,S,1\n2:00,W,2\n3:00,W,1\n4:00,W,1\n5:00,W,1\n6:00,W,1\n"
     "7:00,W,1\n8:00,W,1\n9:00,W,1\n",
     "p|", "p|", "p"},
    /* Names that only resemble those of labels and of other quantities. */
    {"time,Meter 1,id 2,Low voltage load,Current demand,flat\n0:00,1,2,3,4,500\n1:00,1,3,4,5,500\n",
     "Meter 1|id 2|Low voltage load|Current demand|flat|",
     "Meter 1|id 2|Low voltage load|Current demand|flat|", "Meter 1"},
    {"time,meter,number\n0:00,1,2.5\n1:00,4,2\n", "meter|number|", "meter|number|", "meter"},
    {"0:00,40012345,1\n1:00,40012345,2\n", "column 1|column 2|", "column 2|", "column 2"},
    {"time,load,pv\n0:00,1,2\n", "load|pv|", "load|", "pv"},
    {"Name,Bob\ntime,kWh\n0:00,1\n", "kWh|", "kWh|", "kWh"},
    {",a,,b,\ntime,P,kvar,P,kvar\n0:00,1,2,3,4\n", "a P|a kvar|b P|b kvar|", "a P|b P|", "a P"},
    {"time,p\n0:00,1\n\nPage two\ntime,p\n1:00,2\n", "p|", "p|", "p"},
};

START_TEST(columns_and_defaults)
{
    feeder_profile *profile = parse_profile(FILES[_i][0], (feeder_profile_options){0});
    ASSERT_DONE(profile != NULL);
    char all[256] = "";
    char loads[256] = "";
    for (size_t j = 0; j < feeder_profile_columns(profile); j++) {
        const char *name = feeder_profile_column_name(profile, j);
        snprintf(all + strlen(all), 32, "%s|", name);
        if (feeder_profile_column_summary(profile, j).is_load) {
            snprintf(loads + strlen(loads), 32, "%s|", name);
        }
    }
    ck_assert_str_eq(all, FILES[_i][1]);
    ck_assert_str_eq(loads, FILES[_i][2]);
    ASSERT_DONE(feeder_profile_keep_sun(profile, NULL, &error));
    ck_assert_str_eq(feeder_profile_column_name(profile, 0), FILES[_i][3]);
    feeder_profile_destroy(profile);
}
END_TEST

START_TEST(a_name_with_a_comma_can_be_listed)
{
    feeder_profile *profile =
        parse_profile("time;a,b;c;d\n0:00;1;2;3\n", (feeder_profile_options){0});
    ASSERT_DONE(profile != NULL && feeder_profile_keep_loads(profile, "d,a,b", &error));
    feeder_day *day = feeder_day_create(profile, NULL, FEEDER_ALL_COLUMNS, &error);
    ASSERT_DONE(day != NULL);
    ck_assert(feeder_day_columns(day) == 2 && feeder_day_peak(day, 0) == 3 &&
              feeder_day_peak(day, 1) == 1);
    feeder_day_destroy(day);
    feeder_profile_destroy(profile);
}
END_TEST

START_TEST(sensors_cannot_spread_into_a_huge_table)
{
    static char text[1 << 17];
    char *out = text + snprintf(text, 32, "time,sensor,p\n");
    for (int i = 0; i < 4000; i++) {
        out += snprintf(out, 32, "%d,s%d,1\n", 1706659200 + i, i % 2000);
    }
    ck_assert_ptr_null(parse_profile(text, (feeder_profile_options){0}));
    ASSERT_CONTAINS(error.message, "2000 sensors passes the limit");
}
END_TEST

bool add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, columns_and_defaults, 0, COUNT(FILES));
    tcase_add_test(tests, a_name_with_a_comma_can_be_listed);
    tcase_add_test(tests, sensors_cannot_spread_into_a_huge_table);
    return true;
}
