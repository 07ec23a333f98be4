"""A controller's setters, one for each of C's."""

from collections.abc import Callable
from ctypes import c_int32, c_size_t, c_uint32, c_uint64
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import (
    Array,
    Shape,
    Sparse,
    pack,
    pack_indices,
    to_array,
    to_indices,
    to_number,
    to_rows,
    to_unsigned,
)
from ._callbacks import ENTRIES
from ._constants import NO_PARENT, Backend, Method
from ._errors import ArgumentError
from ._handle import Handle

MeasureCallback = Callable[[int, Array], tuple[ArrayLike, ArrayLike | None]]
ArrayCallback = Callable[[int, Array], ArrayLike]
ComplianceCallback = Callable[[int, Array, Array, Array], ArrayLike]
Values = ArrayLike | None


def _optional(value: Values, shape: Shape, name: str) -> bytes | None:
    return None if value is None else pack(value, shape, name, True)


def _packed(arguments: list[Any]) -> list[Any]:
    return [a if isinstance(a, bytes) else pack_indices(a) for a in arguments]


class Setters:
    """Where a setter takes one value for each input, output or agent, a number stands for all."""

    _handle: Handle
    _inputs: Shape
    _outputs: Shape
    _agents: Shape

    def _set(self, setter: str, *arguments: Any) -> None:
        self._handle.set(setter, list(arguments), "set_" + setter, *arguments)

    def _set_steps(self, setter: str, steps: Values, shape: Shape) -> None:
        counts = None if steps is None else to_indices(steps, shape, "steps", spread=True)
        packed = None if counts is None else pack_indices(counts)
        self._handle.set(setter, [counts], "set_" + setter, packed)

    def _set_callback(self, setter: str, function: Callable[..., object] | None) -> None:
        if function is not None and not callable(function):
            raise ArgumentError(f"{setter} must be a function or None, not {function!r}")
        handle, entry = self._handle, ENTRIES[setter]
        if function is None:
            entry = type(entry)()
        else:
            handle.calls_back = True
        handle.set(setter, [function], "set_" + setter, entry, handle)

    def set_measurement(self, measure: MeasureCallback | None) -> None:
        """Sets `measure(step, u) -> (x, y)`, which `step()` calls. NaN means "no reading"."""
        self._set_callback("measurement", measure)

    def set_setpoint(self, u: ArrayLike) -> None:
        """Sets the setpoint, which the next step projects. The default is zeros."""
        self._handle.call("set_setpoint", pack(u, self._inputs, "u", True))

    def set_regularization(self, eta: float) -> None:
        """Sets the regularization, at least 0. The default is 0."""
        self._set("regularization", to_number(eta, "eta"))

    def set_step_size(self, alpha: float | Literal["auto"]) -> None:
        """Sets one step size, or with "auto" derives one for each agent from the curvature."""
        if not isinstance(alpha, str):
            self._set("step_size", to_number(alpha, "alpha"))
        elif alpha == "auto":
            self._handle.set("step_size", ["auto"], "set_step_size_auto")
        else:
            raise ArgumentError(f'alpha is {alpha!r}, but must be a number or "auto"')

    def set_delay(self, steps: int) -> None:
        """States that readings answer the setpoint of `steps` steps ago. The default is 0."""
        self._set("delay", to_unsigned(steps, c_size_t, "steps"))

    def set_output_delays(self, steps: Values) -> None:
        """States how many steps later than x each output is read. With None, that is learnt."""
        self._set_steps("output_delays", steps, self._outputs)

    def set_input_gradient(self, gradient: ArrayCallback | None) -> None:
        """Sets `gradient(step, x)`, the gradient of the input cost. None is no cost."""
        self._set_callback("input_gradient", gradient)

    def set_output_gradient(self, gradient: ArrayCallback | None) -> None:
        """Sets `gradient(step, y)`, the gradient of the output cost. None is no cost."""
        self._set_callback("output_gradient", gradient)

    def set_input_quadratic(self, weights: Values = None, targets: Values = None) -> None:
        """Sets the input cost to sum(weights * (x - targets)**2). None keeps: at first 1 and 0."""
        shape = self._inputs
        arrays = [_optional(weights, shape, "weights"), _optional(targets, shape, "targets")]
        self._handle.update("input_quadratic", arrays)

    def set_input_prices(self, prices: Values) -> None:
        """Adds sum(prices * x) to the input cost. None removes it."""
        self._set("input_prices", _optional(prices, self._inputs, "prices"))

    def set_output_quadratic(self, weights: Values = None, targets: Values = None) -> None:
        """Sets the output cost to sum(weights * (y - targets)**2). None keeps: at first 1 and 0."""
        shape = self._outputs
        arrays = [_optional(weights, shape, "weights"), _optional(targets, shape, "targets")]
        self._handle.update("output_quadratic", arrays)

    def set_curvature(self, of_inputs: Values = None, of_outputs: Values = None) -> None:
        """States the second derivatives of costs that are callbacks. None keeps."""
        arrays = [
            _optional(of_inputs, self._inputs, "of_inputs"),
            _optional(of_outputs, self._outputs, "of_outputs"),
        ]
        self._handle.update("curvature", arrays)

    def set_sensitivity(self, c: ArrayLike | Sparse | ArrayCallback | None) -> None:
        """Sets C = dy/dx: a dense or SciPy sparse matrix, or `c(step, v)` that returns C'v."""
        shape = self._outputs + self._inputs
        if c is None or callable(c):
            self._set_callback("sensitivity", c)
        elif hasattr(c, "tocsr"):
            self._set_sensitivity_sparse(*to_rows(cast(Sparse, c), shape, "c"))
        else:
            data = pack(c, shape, "c")
            matrix = np.frombuffer(data).reshape(shape)
            self._handle.set("sensitivity", [matrix], "set_sensitivity_dense", data)

    def _set_sensitivity_sparse(self, row_starts: Any, columns: Any, values: Any) -> None:
        starts = to_indices(row_starts, (self._outputs[0] + 1,), "row_starts")
        shape = (int(starts.max()),)
        indices, data = to_indices(columns, shape, "columns"), pack(values, shape, "values")
        packed = pack_indices(starts), pack_indices(indices), data
        arguments = [starts, indices, data]
        self._handle.set("sensitivity_sparse", arguments, "set_sensitivity_sparse", *packed)

    def set_sensitivity_radial(
        self,
        parents: ArrayLike,
        r: ArrayLike,
        x: ArrayLike,
        agent_nodes: ArrayLike,
        meter_nodes: ArrayLike,
    ) -> None:
        """Sets C from a tree, where node k hangs on parents[k] by a branch with r[k] and x[k]."""
        n_nodes = to_array(parents, "parents").size
        arguments: list[Any] = [
            to_indices(parents, (n_nodes,), "parents", NO_PARENT),
            pack(r, (n_nodes,), "r", True),
            pack(x, (n_nodes,), "x", True),
            to_indices(agent_nodes, self._agents, "agent_nodes"),
            to_indices(meter_nodes, self._outputs, "meter_nodes"),
        ]
        self._handle.set(
            "sensitivity_radial", arguments, "set_sensitivity_radial", n_nodes, *_packed(arguments)
        )

    def set_learning(self, scales: Values, memory: float = 300.0) -> None:
        """Learns a dense C, for inputs of size `scales`. None stops, and keeps the estimate."""
        handle = self._handle
        with handle.lock:
            arguments = _optional(scales, self._inputs, "scales"), to_number(memory, "memory")
            was_learning = handle.parts.get("learning", ("", [None]))[1][0] is not None
            self._set("learning", *arguments)
            if was_learning and scales is None:  # The estimate is a setting from now on.
                handle.parts["sensitivity"] = ("sensitivity", [handle.read_sensitivity()])

    def set_projection(self, project: ArrayCallback | None) -> None:
        """Sets `project(step, point)`, which returns the set's nearest point. None is no set."""
        self._set_callback("projection", project)

    def set_projection_box(self, lower: Values = None, upper: Values = None) -> None:
        """Keeps lower <= u <= upper. None keeps: at first no bound."""
        shape = self._inputs
        arrays = [_optional(lower, shape, "lower"), _optional(upper, shape, "upper")]
        self._handle.update("projection_box", arrays)

    def set_projection_ball(self, center: Values, radius: float) -> None:
        """Keeps u within `radius` of `center`. None keeps the center: at first zeros."""
        arguments = [_optional(center, self._inputs, "center"), to_number(radius, "radius")]
        self._handle.update("projection_ball", arguments)

    def set_projection_inverters(
        self,
        p_min: Values = None,
        p_max: Values = None,
        q_min: Values = None,
        q_max: Values = None,
        rating: Values = None,
    ) -> None:
        """Bounds P = u[0::2], Q = u[1::2] and hypot(P, Q). None keeps: at first only P >= 0."""
        shape = self._agents
        # Hosts call this on every step, and five calls of _optional() would show.
        arrays = [
            None if p_min is None else pack(p_min, shape, "p_min", True),
            None if p_max is None else pack(p_max, shape, "p_max", True),
            None if q_min is None else pack(q_min, shape, "q_min", True),
            None if q_max is None else pack(q_max, shape, "q_max", True),
            None if rating is None else pack(rating, shape, "rating", True),
        ]
        self._handle.update("projection_inverters", arrays)

    def set_method(self, method: Method) -> None:
        """Picks how a step accounts for compliance, in place of any compliance callback."""
        self._set("method", to_unsigned(method, c_int32, "method"))

    def set_compliance(self, multiply: ComplianceCallback | None) -> None:
        """Sets `multiply(step, u, x, v)`, which returns A'v. None is `Method.STOCHASTIC`."""
        self._set_callback("compliance", multiply)

    def set_compliant_inputs(self, compliant: Values) -> None:
        """Marks with True the inputs that always do as told. None marks none."""
        values = _optional(compliant, self._inputs, "compliant")
        flags = None if values is None else (np.frombuffer(values) != 0).tobytes()
        self._handle.set("compliant_inputs", [values], "set_compliant_inputs", flags)

    def set_deadband(self, deadband: Values) -> None:
        """Takes the mean ratio for x / u while abs(u) is within `deadband`. None is 1e-9."""
        self._set("deadband", _optional(deadband, self._inputs, "deadband"))

    def set_ratio_range(self, lower: float, upper: float) -> None:
        """Clamps the ratios x / u. The default is -10 to 10."""
        self._set("ratio_range", to_number(lower, "lower"), to_number(upper, "upper"))

    def set_compliance_memory(self, memory: float) -> None:
        """Sets the number of steps that the ratios' moments average over. The default is 200."""
        self._set("compliance_memory", to_number(memory, "memory"))

    def set_headroom(self, headroom: Values) -> None:
        """Makes caps of the inputs with a headroom above 0: they give what they can, up to u."""
        self._set("headroom", _optional(headroom, self._inputs, "headroom"))

    def set_levels(self, least: Values = None, increment: Values = None) -> None:
        """Keeps u at 0, or abs(u) at `least` plus whole increments. No arguments remove that."""
        arrays: list[bytes | None] = [None, None]
        if least is not None or increment is not None:
            arrays = [
                pack(0 if least is None else least, self._inputs, "least", True),
                pack(0 if increment is None else increment, self._inputs, "increment", True),
            ]
        self._set("levels", *arrays)

    def set_dwell(self, steps: Values) -> None:
        """Sets the least steps between switchings of each input with levels. None is no wait."""
        self._set_steps("dwell", steps, self._inputs)

    def set_limits(self, lower: Values = None, upper: Values = None) -> None:
        """Asks for lower <= y <= upper. None keeps: at first no limit."""
        shape = self._outputs
        arrays = [_optional(lower, shape, "lower"), _optional(upper, shape, "upper")]
        self._handle.update("limits", arrays)

    def set_magnitude_limits(
        self, first: Values = None, second: Values = None, radius: Values = None
    ) -> None:
        """Asks for hypot(y[first], y[second]) <= radius, for each pair. No arguments remove all."""
        if first is None and second is None and radius is None:
            first = second = radius = ()
        pairs = (to_array(first, "first").size,)
        arguments: list[Any] = [
            to_indices(first, pairs, "first"),
            to_indices(second, pairs, "second"),
            pack(radius, pairs, "radius", True),
        ]
        packed = _packed(arguments) if pairs[0] else [None] * 3
        self._handle.set("magnitude_limits", arguments, "set_magnitude_limits", *pairs, *packed)

    def set_limit_risk(self, risk: float) -> None:
        """Sets the share of steps that may break a limit. The default, 0, holds the mean."""
        self._set("limit_risk", to_number(risk, "risk"))

    def set_fallback(self, setpoint: Values, steps: int = 1) -> None:
        """Goes to `setpoint` while a limit has had no usable reading for `steps`. None removes."""
        values = _optional(setpoint, self._inputs, "setpoint")
        self._set("fallback", values, to_unsigned(steps, c_size_t, "steps"))

    def set_work_limit(self, rounds: int) -> None:
        """Bounds the work of a predictive step, counted in Newton rounds."""
        self._set("work_limit", to_unsigned(rounds, c_size_t, "rounds"))

    def set_rate_limit(self, max_change: Values) -> None:
        """Moves each input by at most `max_change` a step. None switches it off."""
        self._set("rate_limit", _optional(max_change, self._inputs, "max_change"))

    def set_filter(self, steps: float) -> None:
        """Low-pass filters the setpoint, with a lag of `steps` steps. 0 switches it off."""
        self._set("filter", to_number(steps, "steps"))

    def set_dither(self, amplitudes: Values, seed: int = 0) -> None:
        """Adds uniform noise within `amplitudes` to the setpoint. None switches it off."""
        values = _optional(amplitudes, self._inputs, "amplitudes")
        self._set("dither", values, to_unsigned(seed, c_uint64, "seed"))

    def set_settling(self, tolerances: Values, steps: int = 1) -> None:
        """Defines `settled`: u has stayed within `tolerances` for `steps` steps. None stops."""
        values = _optional(tolerances, self._inputs, "tolerances")
        self._set("settling", values, to_unsigned(steps, c_uint64, "steps"))

    def set_backends(self, backends: Backend) -> None:
        """Allows only these backends. The default is all that are on offer."""
        self._set("backends", to_unsigned(backends, c_uint32, "backends"))
