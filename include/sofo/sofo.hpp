/** @file
 * libsofo for C++17. The C function sofo_NAME is the method NAME here, and its header says what it
 * does. Errors are thrown as sofo::Error; `{}` stands for a NULL array.
 */
#ifndef SOFO_SOFO_HPP
#define SOFO_SOFO_HPP

#include <sofo/handle.hpp>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace sofo
{

struct Compliance {
    std::vector<double> mean, spread;
};

struct LimitReport {
    std::vector<int32_t> states;
    std::vector<double> multipliers, margins;
};

struct MeterReport {
    std::vector<int32_t> states;
    std::vector<double> estimates, deviations, gains;
    std::vector<std::size_t> lags, ages;
};

struct AgentReport {
    std::vector<int32_t> states;
    std::vector<double> estimates, shortfalls;
};

struct Missing {
    std::vector<uint8_t> x, y;
};

struct Work {
    std::size_t rounds;
    bool finished;
};

/** A controller. It moves, but does not copy: use a checkpoint for that. */
class Controller : public Handle
{
public:
    using Handle::Handle;
    using Indices = Span<const std::size_t>;
    using Counts = Span<const std::size_t>;

    // Steps return SOFO_OK or SOFO_HELD_*, and allocate only to throw.

    sofo_status step() { return call(sofo_step); }
    sofo_status step_measured(In x, In y = {})
    {
        return call(sofo_step_measured, per_input(x, "x"), per_output(y, "y"));
    }
    sofo_status step_coordinator(In u, In y, Out signal)
    {
        return call(sofo_step_coordinator, per_input(u, "u"), per_output(y, "y"),
                    per_input(signal, "signal"));
    }
    sofo_status step_local(In x, In signal)
    {
        return call(sofo_step_local, per_input(x, "x"), per_input(signal, "signal"));
    }

    // Callbacks return nothing, or an int as in C. nullptr removes one.

    /** f(uint64_t step, In u, Out x, Out y) */
    template <class F> void set_measurement(F f)
    {
        bind(sofo_set_measurement, detail::measurement, std::move(f));
    }
    /** f(uint64_t step, In x, Out gradient) */
    template <class F> void set_input_gradient(F f)
    {
        bind(sofo_set_input_gradient, detail::input_gradient, std::move(f));
    }
    /** f(uint64_t step, In y, Out gradient) */
    template <class F> void set_output_gradient(F f)
    {
        bind(sofo_set_output_gradient, detail::output_gradient, std::move(f));
    }
    /** f(uint64_t step, In v, Out product) */
    template <class F> void set_sensitivity(F f)
    {
        bind(sofo_set_sensitivity, detail::sensitivity, std::move(f));
    }
    /** f(uint64_t step, In u, In x, In v, Out product) */
    template <class F> void set_compliance(F f)
    {
        bind(sofo_set_compliance, detail::compliance, std::move(f));
    }
    /** f(uint64_t step, In point, Out projected) */
    template <class F> void set_projection(F f)
    {
        bind(sofo_set_projection, detail::projection, std::move(f));
    }

    // The setpoint and the step size

    void set_setpoint(In u) { call(sofo_set_setpoint, per_input(u, "u")); }
    void get_setpoint(Out u) const { call(sofo_get_setpoint, per_input(u, "u")); }
    std::vector<double> get_setpoint() const { return array_of(sofo_get_setpoint, n_inputs()); }
    void set_regularization(double eta) { call(sofo_set_regularization, eta); }
    void set_step_size(double alpha) { call(sofo_set_step_size, alpha); }
    void set_step_size_auto() { call(sofo_set_step_size_auto); }
    std::vector<double> get_step_sizes() { return array_of(sofo_get_step_sizes, n_inputs()); }
    void set_delay(std::size_t steps) { call(sofo_set_delay, steps); }
    void set_output_delays(Counts steps)
    {
        call(sofo_set_output_delays, per_output(steps, "steps"));
    }
    void set_backends(uint32_t backends) { call(sofo_set_backends, backends); }

    // Costs

    void set_input_quadratic(In weights, In targets)
    {
        call(sofo_set_input_quadratic, per_input(weights, "weights"),
             per_input(targets, "targets"));
    }
    void set_input_prices(In prices) { call(sofo_set_input_prices, per_input(prices, "prices")); }
    void set_output_quadratic(In weights, In targets)
    {
        call(sofo_set_output_quadratic, per_output(weights, "weights"),
             per_output(targets, "targets"));
    }
    void set_curvature(In of_inputs, In of_outputs)
    {
        call(sofo_set_curvature, per_input(of_inputs, "of_inputs"),
             per_output(of_outputs, "of_outputs"));
    }

    // Sets

    void set_projection_box(In lower, In upper)
    {
        call(sofo_set_projection_box, per_input(lower, "lower"), per_input(upper, "upper"));
    }
    void set_projection_ball(In center, double radius)
    {
        call(sofo_set_projection_ball, per_input(center, "center"), radius);
    }
    void set_projection_inverters(In p_min, In p_max, In q_min, In q_max, In rating)
    {
        call(sofo_set_projection_inverters, per_inverter(p_min, "p_min"),
             per_inverter(p_max, "p_max"), per_inverter(q_min, "q_min"),
             per_inverter(q_max, "q_max"), per_inverter(rating, "rating"));
    }

    // The sensitivity

    void set_sensitivity_dense(In c)
    {
        call(sofo_set_sensitivity_dense, detail::sized(c, n_entries(), "c"));
    }
    void set_sensitivity_sparse(Indices row_starts, Indices columns, In values)
    {
        const std::size_t *starts = detail::sized(row_starts, n_outputs() + 1, "row_starts");
        const std::size_t count = starts ? starts[n_outputs()] : columns.size();
        call(sofo_set_sensitivity_sparse, starts, detail::sized(columns, count, "columns"),
             detail::sized(values, count, "values"));
    }
    void set_sensitivity_radial(Indices parents, In r, In x, Indices agent_nodes,
                                Indices meter_nodes)
    {
        call(sofo_set_sensitivity_radial, parents.size(), parents.data(),
             detail::sized(r, parents.size(), "r"), detail::sized(x, parents.size(), "x"),
             per_inverter(agent_nodes, "agent_nodes"), per_output(meter_nodes, "meter_nodes"));
    }
    void set_learning(In scales, double memory)
    {
        call(sofo_set_learning, per_input(scales, "scales"), memory);
    }
    std::vector<double> get_sensitivity_dense() const
    {
        return array_of(sofo_get_sensitivity_dense, n_entries());
    }
    std::vector<double> get_effects() const { return array_of(sofo_get_effects, n_inputs()); }

    // Compliance

    void set_method(int32_t method) { call(sofo_set_method, method); }
    void set_compliant_inputs(Span<const uint8_t> compliant)
    {
        call(sofo_set_compliant_inputs, per_input(compliant, "compliant"));
    }
    void set_deadband(In deadband) { call(sofo_set_deadband, per_input(deadband, "deadband")); }
    void set_ratio_range(double lower, double upper) { call(sofo_set_ratio_range, lower, upper); }
    void set_compliance_memory(double memory) { call(sofo_set_compliance_memory, memory); }
    Compliance get_compliance() const
    {
        Compliance ratios{std::vector<double>(n_inputs()), std::vector<double>(n_inputs())};
        call(sofo_get_compliance, ratios.mean.data(), ratios.spread.data());
        return ratios;
    }

    // Devices

    void set_headroom(In headroom) { call(sofo_set_headroom, per_input(headroom, "headroom")); }
    void set_levels(In least, In increment)
    {
        call(sofo_set_levels, per_input(least, "least"), per_input(increment, "increment"));
    }
    void set_dwell(Counts steps) { call(sofo_set_dwell, per_input(steps, "steps")); }

    // Limits

    void set_limits(In lower, In upper)
    {
        call(sofo_set_limits, per_output(lower, "lower"), per_output(upper, "upper"));
    }
    void set_magnitude_limits(Indices first, Indices second, In radius)
    {
        // An array that is left out must not pass for "no pairs", which removes the limits.
        const std::size_t n_pairs = std::max({first.size(), second.size(), radius.size()});
        call(sofo_set_magnitude_limits, n_pairs, detail::sized(first, n_pairs, "first"),
             detail::sized(second, n_pairs, "second"), detail::sized(radius, n_pairs, "radius"));
    }
    void set_limit_risk(double risk) { call(sofo_set_limit_risk, risk); }
    LimitReport get_limit_report() const
    {
        const std::size_t m = n_outputs();
        LimitReport report{std::vector<int32_t>(m), std::vector<double>(m), std::vector<double>(m)};
        call(sofo_get_limit_report, report.states.data(), report.multipliers.data(),
             report.margins.data());
        return report;
    }
    void set_fallback(In setpoint, std::size_t steps)
    {
        call(sofo_set_fallback, per_input(setpoint, "setpoint"), steps);
    }
    void set_work_limit(std::size_t rounds) { call(sofo_set_work_limit, rounds); }
    Work get_work() const
    {
        std::size_t rounds = 0;
        int32_t finished = 0;
        call(sofo_get_work, &rounds, &finished);
        return {rounds, finished != 0};
    }

    // Shaping

    void set_rate_limit(In max_change)
    {
        call(sofo_set_rate_limit, per_input(max_change, "max_change"));
    }
    void set_filter(double steps) { call(sofo_set_filter, steps); }
    void set_dither(In amplitudes, uint64_t seed)
    {
        call(sofo_set_dither, per_input(amplitudes, "amplitudes"), seed);
    }

    // Monitoring

    MeterReport get_meter_report() const
    {
        const std::vector<double> values(n_outputs());
        const std::vector<std::size_t> steps(n_outputs());
        MeterReport report{std::vector<int32_t>(n_outputs()), values, values, values, steps, steps};
        call(sofo_get_meter_report, report.states.data(), report.estimates.data(),
             report.deviations.data(), report.gains.data(), report.lags.data(), report.ages.data());
        return report;
    }
    AgentReport get_agent_report() const
    {
        const std::size_t n = n_inputs();
        AgentReport report{std::vector<int32_t>(n), std::vector<double>(n), std::vector<double>(n)};
        call(sofo_get_agent_report, report.states.data(), report.estimates.data(),
             report.shortfalls.data());
        return report;
    }
    uint64_t get_step_count() const { return value_of(sofo_get_step_count); }
    Missing get_missing() const
    {
        Missing missing{std::vector<uint8_t>(n_inputs()), std::vector<uint8_t>(n_outputs())};
        call(sofo_get_missing, missing.x.data(), missing.y.data());
        return missing;
    }
    void set_settling(In tolerances, uint64_t steps)
    {
        call(sofo_set_settling, per_input(tolerances, "tolerances"), steps);
    }
    bool get_settled() const { return value_of(sofo_get_settled) != 0; }

    // Checkpoints

    std::vector<uint8_t> checkpoint_save() const
    {
        std::vector<uint8_t> bytes(value_of(sofo_checkpoint_size));
        call(sofo_checkpoint_save, bytes.data(), bytes.size());
        return bytes;
    }
    void checkpoint_load(Span<const uint8_t> bytes)
    {
        call(sofo_checkpoint_load, bytes.data(), bytes.size());
    }
    void reset() { call(sofo_reset); }

private:
    template <class T> T value_of(sofo_status (*getter)(const sofo_controller *, T *)) const
    {
        T value{};
        call(getter, &value);
        return value;
    }
    template <class Getter> std::vector<double> array_of(Getter getter, std::size_t size) const
    {
        std::vector<double> values(size);
        call(getter, values.data());
        return values;
    }
};

/** A problem's constants, and the bounds of theory.h that follow from them. */
struct Theory {
    double mu = 0, lipschitz = 0, eta = 0, sigma = 0, error = 0, radius = 0, drift = 0;

    double contraction(double alpha) const { return call(sofo_theory_contraction, alpha); }
    double safe_step() const { return call(sofo_theory_safe_step); }
    double mse_after(double alpha, double distance, uint64_t steps) const
    {
        return call(sofo_theory_mse_after, sigma, error, radius, drift, alpha, distance, steps);
    }
    double mse_limit(double alpha) const
    {
        return call(sofo_theory_mse_limit, sigma, error, radius, drift, alpha);
    }
    double best_step() const { return call(sofo_theory_best_step, sigma, error, radius, drift); }

private:
    template <class Function, class... Args> double call(Function function, Args... args) const
    {
        double result = 0;
        const char *why = "";
        const sofo_status status = function(mu, lipschitz, eta, args..., &result, &why);
        if (status != SOFO_OK) {
            throw Error(status, why);
        }
        return result;
    }
};

} // namespace sofo

#endif
