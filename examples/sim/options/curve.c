#include "options/curve.h"

#include <math.h>

#include "base/scan.h"
#include "base/text.h"

const volt_var_curve DEFAULT_CURVE = {.below = {0.02, 0.06}, .above = {0.02, 0.06}, .most_q = 0.44};

bool curve_parse(const char *text, volt_var_curve *curve, feeder_error *error)
{
    double v[4];
    *curve = DEFAULT_CURVE;
    curve->name = text;
    if (!scan_numbers(&text, 4, v) ||
        (scan_literal(&text, ":") && !scan_numbers(&text, 1, &curve->most_q)) || *text) {
        return FAIL(error, "expected V1,V2,V3,V4 or V1,V2,V3,V4:Q, such as 0.98,1,1,1.02");
    }
    if (v[0] < 0 || v[0] >= v[1] || v[1] > v[2] || v[2] >= v[3] || v[3] > 2) {
        return FAIL(error, "expected voltages in per unit with 0 <= V1 < V2 <= V3 < V4 <= 2");
    }
    if (curve->most_q < 0 || curve->most_q > 1) {
        return FAIL(error, "expected Q as a share of the rating, from 0 to 1");
    }
    curve->below = (curve_side){1 - v[1], v[1] - v[0]};
    curve->above = (curve_side){v[2] - 1, v[3] - v[2]};
    return true;
}

static double share_of_most(curve_side side, double distance)
{
    return fmin(fmax((distance - side.deadband) / side.width, 0), 1);
}

double curve_q(const volt_var_curve *curve, double voltage)
{
    return curve->most_q *
           (share_of_most(curve->below, 1 - voltage) - share_of_most(curve->above, voltage - 1));
}
