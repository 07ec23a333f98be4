"""The way from C into Python callbacks, and the way back for their exceptions.

ctypes lets no exception through C. It hands the exception to sys.unraisablehook, and C a random
result. So `_enter` catches what it can, and `call_guarded` collects the rest from the hook.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _library
from ._arguments import Array, pack
from ._errors import ArgumentError, Hold


class Host:
    """What C hands to a callback as `user`."""

    def __init__(self, n_inputs: int, n_outputs: int) -> None:
        self.n_inputs = n_inputs
        self.n_outputs = n_outputs
        # For each part of the controller, its latest setter and that setter's arguments.
        self.parts: dict[str, tuple[str, list[Any]]] = {}
        self.failure: BaseException | None = None

    def callback(self, part: str) -> Any:
        return self.parts[part][1][0]


def _read(pointer: Any, n: int) -> Array:
    """A copy, which the callback may keep or change."""
    return np.frombuffer(bytearray(ctypes.string_at(pointer, 8 * n)))


def _write(pointer: Any, n: int, value: object, name: str) -> None:
    ctypes.memmove(pointer, pack(value, (n,), name), 8 * n)


def _measure(host: Host, step: int, u: Any, x: Any, y: Any) -> None:
    readings = host.callback("measurement")(step, _read(u, host.n_inputs))
    if not isinstance(readings, tuple | list) or len(readings) != 2:
        raise ArgumentError(f"the measurement callback must return (x, y), not {readings!r}")
    _write(x, host.n_inputs, readings[0], "x from the measurement callback")
    if host.n_outputs or readings[1] is not None:
        _write(y, host.n_outputs, readings[1], "y from the measurement callback")


def _map(part: str, name: str, host: Host, step: int, n: int, *pointers: Any) -> None:
    """Serves each callback that makes one array of n values from others."""
    value = host.callback(part)(step, *[_read(pointer, n) for pointer in pointers[:-1]])
    _write(pointers[-1], n, value, f"the result of the {name} callback")


def _multiply(host: Host, step: int, n_outputs: int, v: Any, n_inputs: int, product: Any) -> None:
    value = host.callback("sensitivity")(step, _read(v, n_outputs))
    _write(product, n_inputs, value, "the result of the sensitivity callback")


def _enter(serve: Callable[..., None], host: Host, *arguments: Any) -> int:
    # Python runs signal handlers only on entry to a function, after a call and in a loop. Keep
    # calls and loops out of the except clauses: then an exception escapes only on entry, when the
    # outputs are still all NaN, and C refuses the step whatever result it gets.
    try:
        serve(host, *arguments)
    except Hold:
        return 1
    except BaseException as error:
        host.failure = error
        return -1
    return 0


def _entry(prototype: Any, serve: Callable[..., None], *bound: str) -> Any:
    return prototype(partial(_enter, partial(serve, *bound)))


# C holds only these pointers, which live as long as the module, so none can dangle.
ENTRIES = {
    "measurement": _entry(_library.MeasureFn, _measure),
    "input_gradient": _entry(_library.GradientFn, _map, "input_cost", "input gradient"),
    "output_gradient": _entry(_library.GradientFn, _map, "output_cost", "output gradient"),
    "projection": _entry(_library.ProjectFn, _map, "projection", "projection"),
    "compliance": _entry(_library.ComplianceFn, _map, "compliance", "compliance"),
    "sensitivity": _entry(_library.SensitivityFn, _multiply),
}


def _escaped_from(host: Host, report: Any) -> bool:
    trace = report.exc_traceback
    return (
        trace is not None
        and trace.tb_frame.f_code is _enter.__code__
        and trace.tb_frame.f_locals["host"] is host
    )


def call_guarded(host: Host, function: Callable[..., int], *arguments: Any) -> int:
    """Calls a C function that may call back, and raises what the callback raised."""
    # The hook belongs to the whole process, so only the thread that takes signals borrows it.
    borrow = threading.current_thread() is threading.main_thread()
    reports: list[Any] = []
    hook, collect = sys.unraisablehook, reports.append
    try:
        if borrow:
            sys.unraisablehook = collect
        status = function(*arguments)
    finally:
        if sys.unraisablehook is collect:
            sys.unraisablehook = hook
        failure, host.failure = host.failure, None
    for report in reports:
        if _escaped_from(host, report):
            failure = report.exc_value
        else:
            hook(report)
    if failure is None:
        return status
    try:
        raise failure
    finally:
        del failure  # Its traceback holds this frame.
