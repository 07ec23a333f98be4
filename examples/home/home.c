/* A home with PV, a battery and two chargers may export nothing, and must stay within its fuse.
 * The controller knows neither the sun, nor the load, nor the battery's charge.
 *
 *     home [SUN_DATE [APARTMENT]] >home.csv && gnuplot examples/home/home.gp
 */
#include "../example.h"
#include "plant.h"

enum { DWELL_SECONDS = 300, EVENING_HOUR = 18 };

/* The only output is the import, in W. */
static const double import_per_unit[N_DEVICES] = {
    [PV] = -1, [BATTERY] = -1, [VAN] = VOLTS, [CAR] = VOLTS};

static sofo_controller *create_controller(void)
{
    const double least_import = 0, most_import = FUSE_WATTS;
    sofo_controller *c = create(N_DEVICES, 1);
    check(c, sofo_set_method(c, SOFO_METHOD_PREDICTIVE));
    check(c, sofo_set_step_size_auto(c));
    check(c, sofo_set_sensitivity_dense(c, import_per_unit));
    check(c, sofo_set_limits(c, &least_import, &most_import));
    check(c, sofo_set_limit_risk(c, 0.01));

    /* The PV and the battery give what they can, up to their setpoints. */
    const double headroom[N_DEVICES] = {[PV] = 100, [BATTERY] = 100};
    check(c, sofo_set_headroom(c, headroom));

    /* A charger takes 0, or 6 A and more in whole amperes, and must not be switched often. */
    const double least[N_DEVICES] = {[VAN] = 6, [CAR] = 6};
    const double increment[N_DEVICES] = {[VAN] = 1, [CAR] = 1};
    const size_t dwell[N_DEVICES] = {
        [VAN] = DWELL_SECONDS / PERIOD_SECONDS, [CAR] = DWELL_SECONDS / PERIOD_SECONDS};
    check(c, sofo_set_levels(c, least, increment));
    check(c, sofo_set_dwell(c, dwell));
    return c;
}

/* What a kWh is worth in each device decides who gets it. Sun that is not used is worth nothing.
 * By day the van ranks below the battery and the grid, and so takes only what would be lost. */
static void set_priorities(sofo_controller *c, const struct plant *plant)
{
    const double grid_price = 0.30;
    const double worth[N_DEVICES] = {[PV] = 0,
                                     [BATTERY] = 0.20,
                                     [VAN] = plant_hour(plant) < EVENING_HOUR ? 0.10 : 0.40,
                                     [CAR] = 0.50};
    double prices[N_DEVICES];
    for (int i = 0; i < N_DEVICES; i++) {
        prices[i] = (grid_price - worth[i]) * import_per_unit[i];
    }
    check(c, sofo_set_input_prices(c, prices));
}

static void set_ranges(sofo_controller *c, const struct plant *plant)
{
    const double lower[N_DEVICES] = {[BATTERY] = -BATTERY_WATTS};
    const double upper[N_DEVICES] = {[PV] = PV_WATTS,
                                     [BATTERY] = BATTERY_WATTS,
                                     [VAN] = plant_asks(plant, VAN) ? 16 : 0,
                                     [CAR] = plant_asks(plant, CAR) ? 16 : 0};
    check(c, sofo_set_projection_box(c, lower, upper));
}

static void print_row(const struct plant *plant)
{
    printf("%.4f,%.1f,%.1f,%.1f,%.1f,%.1f,%.1f,%g,%g\n", plant_hour(plant), plant->sun_watts,
           plant->load_watts, plant->import_watts, plant->x[PV], plant->x[BATTERY],
           plant->stored_wh[BATTERY], plant->x[VAN], plant->x[CAR]);
}

int main(int argc, char **argv)
{
    struct recording recording =
        recording_open(argc > 1 ? argv[1] : "2019-03-12", argc > 2 ? argv[2] : "apt3");
    struct plant plant = {.stored_wh = {[BATTERY] = 2000}};
    sofo_controller *c = create_controller();

    puts("hour,sun_w,load_w,import_w,pv_w,battery_w,battery_wh,van_a,car_a");
    while (plant_hour(&plant) < 24) {
        double u[N_DEVICES];
        check(c, sofo_get_setpoint(c, u));
        plant_advance(&plant, &recording, u);
        print_row(&plant);

        set_priorities(c, &plant);
        set_ranges(c, &plant);
        check(c, sofo_step_measured(c, plant.x, &plant.import_watts));
    }
    sofo_destroy(c);
    recording_close(&recording);
    return 0;
}
