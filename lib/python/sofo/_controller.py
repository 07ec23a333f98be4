"""The controller: its life, its steps, what it reports, and its copies."""

import ctypes
from collections.abc import Mapping
from ctypes import c_double, c_int32, c_size_t, c_uint8, c_uint64
from typing import Any, Literal, NamedTuple, Self, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array, Sparse, pack, to_unsigned
from ._constants import Backend, Method, Status
from ._errors import CheckpointError
from ._handle import PARTS, Closed, Handle
from ._setters import ArrayCallback, ComplianceCallback, MeasureCallback, Setters, Values

_PICKLE_FORMAT = 1
_STEP_STATUSES = (Status.OK, Status.HELD_BY_CALLBACK, Status.HELD_NO_READING)

Arguments = tuple[Any, ...] | Mapping[str, Any]


class Settings(TypedDict, total=False):
    """The keywords of `Controller`: each setter's name less "set_", in the order they apply."""

    backends: Backend
    measurement: MeasureCallback | None
    input_gradient: ArrayCallback | None
    input_quadratic: Arguments
    input_prices: Values
    output_gradient: ArrayCallback | None
    output_quadratic: Arguments
    curvature: Arguments
    regularization: float
    sensitivity: ArrayLike | Sparse | ArrayCallback | None
    sensitivity_radial: Arguments
    learning: Arguments
    projection: ArrayCallback | None
    projection_ball: Arguments
    projection_box: Arguments
    projection_inverters: Arguments
    method: Method
    compliance: ComplianceCallback | None
    compliant_inputs: Values
    deadband: Values
    ratio_range: Arguments
    compliance_memory: float
    headroom: Values
    levels: Arguments
    dwell: Values
    limits: Arguments
    magnitude_limits: Arguments
    limit_risk: float
    fallback: Arguments
    work_limit: int
    step_size: float | Literal["auto"]
    delay: int
    output_delays: Values
    rate_limit: Values
    filter: float
    dither: Arguments
    settling: Arguments
    setpoint: ArrayLike


class Compliance(NamedTuple):
    """The mean and the standard deviation of each input's ratio x / u."""

    mean: Array
    spread: Array


class LimitReport(NamedTuple):
    """For each output: a `Limit`, its multiplier, and the margin that the risk keeps."""

    states: NDArray[np.int32]
    multipliers: Array
    margins: Array


class MeterReport(NamedTuple):
    """For each output: a `Meter`, its estimate and that one's deviation, its gain, lag and age."""

    states: NDArray[np.int32]
    estimates: Array
    deviations: Array
    gains: Array
    lags: NDArray[np.uintp]
    ages: NDArray[np.uintp]


class AgentReport(NamedTuple):
    """For each input: an `Agent`, the x that the step went by, and what it lacks of its share."""

    states: NDArray[np.int32]
    estimates: Array
    shortfalls: Array


class Missing(NamedTuple):
    """True for each reading that the last committed step lacked."""

    x: NDArray[np.bool_]
    y: NDArray[np.bool_]


class Work(NamedTuple):
    """The rounds that the last step used, and whether it finished within its work limit."""

    rounds: int
    finished: bool


class Controller(Setters):
    """Steers setpoints u from the measured inputs x and outputs y of a plant.

    Each keyword calls the setter of its name: `step_size=0.1` is `set_step_size(0.1)`. For a setter
    with several arguments, pass a tuple or a dict of them: `limits=(0.95, 1.05)`.

    A step returns `Status.OK`, or the reason why it held the setpoint. A call that raises changes
    nothing. Calls from several threads take turns.
    """

    def __init__(
        self,
        n_inputs: int,
        n_outputs: int,
        *,
        allocator: tuple[Any, Any] | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        _check_keywords(settings)
        n_inputs = to_unsigned(n_inputs, c_size_t, "n_inputs")
        n_outputs = to_unsigned(n_outputs, c_size_t, "n_outputs")
        self._inputs, self._outputs, self._agents = (n_inputs,), (n_outputs,), (n_inputs // 2,)
        self._handle = Handle(n_inputs, n_outputs, allocator)
        for keyword in Settings.__annotations__:
            if keyword in settings:
                self._apply(keyword, cast(dict[str, Any], settings)[keyword])

    def _apply(self, keyword: str, value: Any) -> None:
        setter = getattr(self, "set_" + keyword)
        try:
            if Settings.__annotations__[keyword] is not Arguments:
                setter(value)
            elif isinstance(value, Mapping):
                setter(**value)
            elif isinstance(value, tuple):
                setter(*value)
            else:
                raise TypeError(f"{keyword} must be a tuple or dict of set_{keyword}()'s arguments")
        except Exception as error:
            error.add_note(f"in the keyword {keyword} of sofo.Controller()")
            raise

    def close(self) -> None:
        """Frees the controller, as soon as any running call has ended. Later use raises."""
        self._handle = cast(Handle, Closed())

    def __enter__(self) -> Self:
        self._handle.last_error()  # Raises if closed.
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "closed " if self.closed else ""
        return f"<{state}sofo.Controller of {self.n_inputs} inputs and {self.n_outputs} outputs>"

    def step(self) -> Status:
        """Calls the measurement callback, then steps from its readings."""
        return _STEP_STATUSES[self._handle.call("step")]

    def step_measured(self, x: ArrayLike, y: Values = None) -> Status:
        """Steps from the plant's answer to the setpoint. NaN means "no reading"."""
        inputs = pack(x, self._inputs, "x")
        outputs = None if y is None and self._outputs == (0,) else pack(y, self._outputs, "y")
        return _STEP_STATUSES[self._handle.step_measured(inputs, outputs)]

    def step_coordinator(self, u: Values, y: ArrayLike) -> tuple[Status, Array]:
        """The coordinator's half of a step. A held step's signal is NaN, which holds the agents."""
        setpoints = None if u is None else pack(u, self._inputs, "u")
        signal = (c_double * self.n_inputs)()
        status = self._handle.call(
            "step_coordinator", setpoints, pack(y, self._outputs, "y"), signal
        )
        values = np.array(signal) if status == Status.OK else np.full(self._inputs, np.nan)
        return _STEP_STATUSES[status], values

    def step_local(self, x: ArrayLike, signal: ArrayLike) -> Status:
        """An agent's half of a step, from its reading and its part of the coordinator's signal."""
        arrays = pack(x, self._inputs, "x"), pack(signal, self._inputs, "signal")
        return _STEP_STATUSES[self._handle.call("step_local", *arrays)]

    def reset(self) -> None:
        """Forgets all that steps have learnt. The settings and the setpoint stay."""
        self._handle.call("reset")

    def _get(self, name: str, *types: Any) -> list[Any]:
        buffers = [ctype() for ctype in types]
        self._handle.call(name, *buffers)
        return [np.ctypeslib.as_array(buffer) for buffer in buffers]

    @property
    def n_inputs(self) -> int:
        """The length of u and x."""
        return self._inputs[0]

    @property
    def n_outputs(self) -> int:
        """The length of y."""
        return self._outputs[0]

    @property
    def closed(self) -> bool:
        """Whether `close()` was called."""
        return isinstance(self._handle, Closed)

    @property
    def last_error(self) -> str:
        """Why the library last held a step or refused a call. A committed step empties it."""
        return self._handle.last_error()

    @property
    def setpoint(self) -> Array:
        """A copy of the setpoint to send to the plant."""
        return self._handle.read_setpoint()

    @property
    def step_count(self) -> int:
        """The number of committed steps."""
        return int(self._get("get_step_count", c_uint64 * 1)[0][0])

    @property
    def step_sizes(self) -> Array:
        """The step size that each input would take now."""
        return cast(Array, self._get("get_step_sizes", c_double * self.n_inputs)[0])

    @property
    def sensitivity_dense(self) -> Array:
        """A copy of a dense C, given or learnt."""
        return self._handle.read_sensitivity()

    @property
    def compliance(self) -> Compliance:
        """What is known of each input's ratio x / u."""
        return Compliance(*self._get("get_compliance", *[c_double * self.n_inputs] * 2))

    @property
    def effects(self) -> Array:
        """Each input's measured effect over what C says. Below 0, C has the wrong sign."""
        return cast(Array, self._get("get_effects", c_double * self.n_inputs)[0])

    @property
    def limit_report(self) -> LimitReport:
        """What each output's limits are doing."""
        n = self.n_outputs
        return LimitReport(*self._get("get_limit_report", c_int32 * n, c_double * n, c_double * n))

    @property
    def meter_report(self) -> MeterReport:
        """What the last predictive step knew of each output."""
        n = self.n_outputs
        types = c_int32 * n, *[c_double * n] * 3, *[c_size_t * n] * 2
        return MeterReport(*self._get("get_meter_report", *types))

    @property
    def agent_report(self) -> AgentReport:
        """What the last predictive step knew of each input."""
        n = self.n_inputs
        return AgentReport(*self._get("get_agent_report", c_int32 * n, c_double * n, c_double * n))

    @property
    def work(self) -> Work:
        """What the last predictive step used of its work limit."""
        rounds, finished = self._get("get_work", c_size_t * 1, c_int32 * 1)
        return Work(int(rounds[0]), bool(finished[0]))

    @property
    def missing(self) -> Missing:
        """The readings that the last committed step lacked."""
        x, y = self._get("get_missing", c_uint8 * self.n_inputs, c_uint8 * self.n_outputs)
        return Missing(x != 0, y != 0)

    @property
    def settled(self) -> bool:
        """Whether the loop has settled, as `set_settling()` defines it."""
        return bool(self._get("get_settled", c_int32 * 1)[0][0])

    def checkpoint_save(self) -> bytes:
        """All that steps change, without the settings, in the C library's portable format."""
        handle, size = self._handle, c_size_t()
        with handle.lock:
            handle.call("checkpoint_size", size)
            buffer = ctypes.create_string_buffer(size.value)
            handle.call("checkpoint_save", buffer, size)
        return buffer.raw

    def checkpoint_load(self, checkpoint: bytes | bytearray | memoryview) -> None:
        """Resumes from the checkpoint of a controller that was set up as this one."""
        data = memoryview(checkpoint).tobytes()
        self._handle.call("checkpoint_load", data, len(data))

    def __getstate__(self) -> dict[str, Any]:
        handle = self._handle
        with handle.lock:
            calls = {
                setter: [np.frombuffer(a) if isinstance(a, bytes) else a for a in arguments]
                for setter, arguments in handle.parts.values()
            }
            return {
                "format": _PICKLE_FORMAT,
                "sizes": (self.n_inputs, self.n_outputs),
                "calls": calls,
                "checkpoint": self.checkpoint_save(),
                "attributes": {k: v for k, v in vars(self).items() if k not in _OWN_ATTRIBUTES},
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != _PICKLE_FORMAT:
            message = f"the pickle has format {state['format']}, which needs a later sofo"
            raise CheckpointError(message, Status.ERROR_CHECKPOINT_VERSION)
        calls = state["calls"]
        if unknown := calls.keys() - {"sensitivity_sparse", *Settings.__annotations__}:
            message = f"the pickle sets {', '.join(sorted(unknown))}, which needs a later sofo"
            raise CheckpointError(message, Status.ERROR_CHECKPOINT_VERSION)
        Controller.__init__(self, *state["sizes"])
        if "sensitivity_sparse" in calls:
            self._set_sensitivity_sparse(*calls["sensitivity_sparse"])
        for setter in Settings.__annotations__:
            if setter in calls:
                getattr(Setters, "set_" + setter)(self, *calls[setter])
        self.checkpoint_load(state["checkpoint"])
        vars(self).update(state["attributes"])


_OWN_ATTRIBUTES = Setters.__annotations__.keys()


def _check_keywords(settings: Mapping[str, object]) -> None:
    seen: dict[str, str] = {}
    for keyword in settings:
        if keyword not in Settings.__annotations__:
            known = ", ".join(sorted(Settings.__annotations__))
            raise TypeError(f"sofo.Controller() has no keyword {keyword!r}; it has {known}")
        other = seen.setdefault(PARTS.get(keyword, keyword), keyword)
        if other != keyword:
            raise TypeError(f"sofo.Controller() takes {other} or {keyword}, not both")
