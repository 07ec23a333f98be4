"""The owner of one C controller."""

import ctypes
import threading
from typing import Any, NoReturn

import numpy as np

from ._arguments import Array
from ._callbacks import Host, call_guarded
from ._constants import Status
from ._errors import ArgumentError, ClosedError, error_for
from ._library import FUNCTIONS, AllocateFn, Doubles, Pointer, ReleaseFn

# A setter replaces the others of its part. Any setter not named here is a part of its own.
PARTS = {
    "input_gradient": "input_cost",
    "input_quadratic": "input_cost",
    "output_gradient": "output_cost",
    "output_quadratic": "output_cost",
    "projection_ball": "projection",
    "projection_box": "projection",
    "projection_inverters": "projection",
    "sensitivity_radial": "sensitivity",
    "sensitivity_sparse": "sensitivity",
    "method": "compliance",
}

_SETTERS = {
    name[4:]: (function, PARTS.get(name[4:], name[4:]))
    for name, function in FUNCTIONS.items()
    if name.startswith("set_")
}
_step_measured = FUNCTIONS["step_measured"]
_get_setpoint = FUNCTIONS["get_setpoint"]


class Handle(Host):
    """Frees its controller when the last reference goes. Each running call holds one."""

    pointer: Any = None
    _destroy = FUNCTIONS["destroy"]  # The module's names may be gone at exit.

    def __init__(self, n_inputs: int, n_outputs: int, allocator: tuple[Any, Any] | None) -> None:
        super().__init__(n_inputs, n_outputs)
        self.lock = threading.RLock()
        self.calls_back = False
        self.allocator = allocator
        pointer = Pointer()
        if allocator is None:
            status = FUNCTIONS["create"](n_inputs, n_outputs, pointer)
        else:
            status = FUNCTIONS["create_with_allocator"](
                n_inputs, n_outputs, *_allocator_functions(allocator), None, pointer
            )
        if status != Status.OK:
            causes: dict[int, str] = {
                Status.ERROR_ARGUMENT: "it needs at least 1 input",
                Status.ERROR_SIZE: "the sizes are too large",
                Status.ERROR_MEMORY: "out of memory",
            }
            sizes = f"{n_inputs} inputs and {n_outputs} outputs"
            raise error_for(status, f"cannot create a controller of {sizes}: {causes[status]}")
        # Converted once, since ctypes would take longer over them than C over a small step.
        self.pointer = Pointer.from_param(pointer.value)
        self._setpoint = np.zeros(n_inputs)
        self._setpoint_pointer = Pointer.from_param(self._setpoint.ctypes.data)

    def __del__(self) -> None:
        pointer, self.pointer = self.pointer, None
        self._destroy(pointer)

    def call(self, name: str, *arguments: Any) -> int:
        """Calls sofo_<name>() on the controller, and raises for a status below 0."""
        with self.lock:
            if self.calls_back:
                status = call_guarded(self, FUNCTIONS[name], self.pointer, *arguments)
            else:
                status = FUNCTIONS[name](self.pointer, *arguments)
            if status < 0:
                raise error_for(status, self.last_error())
        return status

    def last_error(self) -> str:
        with self.lock:
            text: bytes = FUNCTIONS["last_error"](self.pointer)
        return text.decode(errors="replace")

    # A host makes the next three calls on every step, so they spare the cost of `call`.

    def step_measured(self, x: bytes, y: bytes | None) -> int:
        with self.lock:
            if self.calls_back:
                return self.call("step_measured", x, y)
            status: int = _step_measured(self.pointer, x, y)
            if status < 0:
                raise error_for(status, self.last_error())
        return status

    def read_setpoint(self) -> Array:
        with self.lock:
            if status := _get_setpoint(self.pointer, self._setpoint_pointer):
                raise error_for(status, self.last_error())
            return self._setpoint.copy()

    def update(self, setter: str, arguments: list[Any]) -> None:
        """As `set`, for a C setter where NULL keeps a value."""
        function, part = _SETTERS[setter]
        with self.lock:
            if status := function(self.pointer, *arguments):
                raise error_for(status, self.last_error())
            noted = self.parts.get(part)
            if noted is None or noted[0] != setter:
                self.parts[part] = (setter, arguments)
                return
            kept = noted[1]
            for k, value in enumerate(arguments):
                if value is not None:
                    kept[k] = value

    def read_sensitivity(self) -> Array:
        c = np.empty((self.n_outputs, self.n_inputs))
        self.call("get_sensitivity_dense", c.ctypes.data_as(Doubles))
        return c

    def set(self, setter: str, arguments: list[Any], name: str, *c_arguments: Any) -> None:
        """Calls sofo_<name>(), and notes the Python call that would do the same to a copy."""
        with self.lock:
            self.call(name, *c_arguments)
            self.parts[PARTS.get(setter, setter)] = (setter, arguments)


def _allocator_functions(allocator: tuple[Any, Any]) -> tuple[Any, Any]:
    # Were a Python allocator to raise, C would take a random number for its memory.
    if len(allocator) != 2 or not all(hasattr(function, "argtypes") for function in allocator):
        raise ArgumentError("allocator must be a pair of ctypes functions, (allocate, release)")
    return ctypes.cast(allocator[0], AllocateFn), ctypes.cast(allocator[1], ReleaseFn)


class Closed:
    """Takes a handle's place after close(), so that open controllers pay for no check."""

    def __getattr__(self, name: str) -> NoReturn:
        raise ClosedError("the controller is closed")
