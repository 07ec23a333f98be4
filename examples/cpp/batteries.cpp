// Three batteries hold a site's import at 20 kW, though each delivers only a random share of what
// it is asked for. The meter drops out now and then, and its driver throws.
#include <sofo/sofo.hpp>

#include <cmath>
#include <cstdio>
#include <random>
#include <stdexcept>

namespace
{

constexpr double load_kw = 50;
constexpr double target_kw = 20;

struct MeterOffline : std::runtime_error {
    MeterOffline() : std::runtime_error("the meter is offline") {}
};

class Site
{
public:
    void exchange(sofo::In asked, sofo::Out delivered, sofo::Out import)
    {
        if (std::bernoulli_distribution(0.02)(random_)) {
            throw MeterOffline();
        }
        import[0] = load_kw;
        for (std::size_t i = 0; i < asked.size(); i++) {
            delivered[i] = asked[i] * std::uniform_real_distribution(0.7, 1.0)(random_);
            import[0] -= delivered[i];
        }
        mean_import_kw += 0.01 * (import[0] - mean_import_kw);
    }

    double mean_import_kw = load_kw;

private:
    std::mt19937 random_{1};
};

sofo::Controller make_controller(Site &site)
{
    sofo::Controller controller(3, 1);
    controller.set_sensitivity_dense({-1, -1, -1});
    controller.set_input_quadratic({0.01, 0.01, 0.02}, {0, 0, 0}); // Wear
    controller.set_output_quadratic({1}, {target_kw});
    controller.set_projection_box({-10, -10, -25}, {10, 10, 25});
    controller.set_step_size(0.02);
    controller.set_measurement(
        [&site](uint64_t, sofo::In u, sofo::Out x, sofo::Out y) { site.exchange(u, x, y); });
    return controller;
}

} // namespace

int main()
try {
    Site site;
    sofo::Controller controller = make_controller(site);
    int lost = 0;
    while (controller.get_step_count() < 1000) {
        try {
            controller.step();
        } catch (const MeterOffline &) {
            lost++; // The controller is as it was before the step.
        }
    }
    const auto u = controller.get_setpoint();
    std::printf("setpoints %.1f, %.1f and %.1f kW; import %.1f kW; %d readings lost\n", u[0], u[1],
                u[2], site.mean_import_kw, lost);
    return std::abs(site.mean_import_kw - target_kw) < 1 ? 0 : 1;
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
