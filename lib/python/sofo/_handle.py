"""The owner of one C controller."""

import ctypes
import threading
from typing import Any, NoReturn

import numpy as np

from ._callbacks import Host, call_guarded
from ._constants import Status
from ._errors import ArgumentError, ClosedError, error_for
from ._library import FUNCTIONS, AllocateFn, Pointer, ReleaseFn

# A setter replaces the others of its part. Any setter not named here is a part of its own.
PARTS = {
    "input_gradient": "input_cost",
    "input_quadratic": "input_cost",
    "output_gradient": "output_cost",
    "output_quadratic": "output_cost",
    "projection_ball": "projection",
    "projection_box": "projection",
    "projection_inverters": "projection",
    "sensitivity_dense": "sensitivity",
    "sensitivity_radial": "sensitivity",
    "sensitivity_sparse": "sensitivity",
    "method": "compliance",
}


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
        self.pointer = pointer
        # Kept, since making an array and its pointer anew costs more than a small step.
        self.setpoint = np.zeros(n_inputs)
        self.setpoint_buffer = np.ctypeslib.as_ctypes(self.setpoint)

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

    def set(self, setter: str, arguments: list[Any], name: str, *c_arguments: Any) -> None:
        """Calls sofo_<name>(), and notes the Python call that would do the same to a copy."""
        with self.lock:
            self.call(name, *c_arguments)
            self.parts[PARTS.get(setter, setter)] = (setter, arguments)

    def update(self, setter: str, arguments: list[Any]) -> None:
        """As `set`, for a C setter where NULL keeps a value."""
        part = PARTS.get(setter, setter)
        with self.lock:
            self.call("set_" + setter, *arguments)
            previous, kept = self.parts.get(part, ("", arguments))
            if previous == setter:
                for k, value in enumerate(arguments):
                    if value is not None:
                        kept[k] = value
            else:
                self.parts[part] = (setter, arguments)


def _allocator_functions(allocator: tuple[Any, Any]) -> tuple[Any, Any]:
    # Were a Python allocator to raise, C would take a random number for its memory.
    if len(allocator) != 2 or not all(hasattr(function, "argtypes") for function in allocator):
        raise ArgumentError("allocator must be a pair of ctypes functions, (allocate, release)")
    return ctypes.cast(allocator[0], AllocateFn), ctypes.cast(allocator[1], ReleaseFn)


class Closed:
    """Takes a handle's place after close(), so that open controllers pay for no check."""

    def __getattr__(self, name: str) -> NoReturn:
        raise ClosedError("the controller is closed")
