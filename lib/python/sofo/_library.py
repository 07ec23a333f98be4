"""The bundled C library and the signatures of its functions."""

import ctypes
import sys
from ctypes import (
    CFUNCTYPE,
    POINTER,
    c_char_p,
    c_double,
    c_int32,
    c_size_t,
    c_uint8,
    c_uint32,
    c_uint64,
    c_void_p,
    py_object,
)
from importlib import resources
from typing import Any


# Arrays go in as bytes. That is ctypes' cheapest pointer, and nothing can change or free the
# values while C reads them.
class ConstDoubles(c_char_p):
    """const double *"""


class ConstSizes(c_char_p):
    """const size_t *"""


class ConstFlags(c_char_p):
    """const uint8_t *"""


class Pointer(c_void_p):
    """sofo_controller *"""


Doubles = POINTER(c_double)
Flags = POINTER(c_uint8)
Text = POINTER(c_char_p)

MeasureFn = CFUNCTYPE(c_int32, py_object, c_uint64, Doubles, Doubles, Doubles)
GradientFn = CFUNCTYPE(c_int32, py_object, c_uint64, c_size_t, Doubles, Doubles)
ProjectFn = CFUNCTYPE(c_int32, py_object, c_uint64, c_size_t, Doubles, Doubles)
SensitivityFn = CFUNCTYPE(c_int32, py_object, c_uint64, c_size_t, Doubles, c_size_t, Doubles)
ComplianceFn = CFUNCTYPE(c_int32, py_object, c_uint64, c_size_t, *[Doubles] * 4)
AllocateFn = CFUNCTYPE(c_void_p, c_void_p, c_size_t)
ReleaseFn = CFUNCTYPE(None, c_void_p, c_void_p)

# The arguments after the controller, of the functions that take one and return a status.
_METHODS: dict[str, list[Any]] = {
    "checkpoint_load": [c_void_p, c_size_t],
    "checkpoint_save": [c_void_p, c_size_t],
    "checkpoint_size": [POINTER(c_size_t)],
    "get_agent_report": [POINTER(c_int32), Doubles, Doubles],
    "get_compliance": [Doubles, Doubles],
    "get_effects": [Doubles],
    "get_limit_report": [POINTER(c_int32), Doubles, Doubles],
    "get_meter_report": [POINTER(c_int32), *[Doubles] * 3, *[POINTER(c_size_t)] * 2],
    "get_missing": [Flags, Flags],
    "get_sensitivity_dense": [Doubles],
    "get_setpoint": [Doubles],
    "get_settled": [POINTER(c_int32)],
    "get_step_count": [POINTER(c_uint64)],
    "get_step_sizes": [Doubles],
    "get_work": [POINTER(c_size_t), POINTER(c_int32)],
    "reset": [],
    "set_backends": [c_uint32],
    "set_compliance": [ComplianceFn, py_object],
    "set_compliance_memory": [c_double],
    "set_compliant_inputs": [ConstFlags],
    "set_curvature": [ConstDoubles, ConstDoubles],
    "set_deadband": [ConstDoubles],
    "set_delay": [c_size_t],
    "set_dither": [ConstDoubles, c_uint64],
    "set_dwell": [ConstSizes],
    "set_fallback": [ConstDoubles, c_size_t],
    "set_filter": [c_double],
    "set_headroom": [ConstDoubles],
    "set_input_gradient": [GradientFn, py_object],
    "set_input_prices": [ConstDoubles],
    "set_input_quadratic": [ConstDoubles, ConstDoubles],
    "set_learning": [ConstDoubles, c_double],
    "set_levels": [ConstDoubles, ConstDoubles],
    "set_limit_risk": [c_double],
    "set_limits": [ConstDoubles, ConstDoubles],
    "set_magnitude_limits": [c_size_t, ConstSizes, ConstSizes, ConstDoubles],
    "set_measurement": [MeasureFn, py_object],
    "set_method": [c_int32],
    "set_output_delays": [ConstSizes],
    "set_output_gradient": [GradientFn, py_object],
    "set_output_quadratic": [ConstDoubles, ConstDoubles],
    "set_projection": [ProjectFn, py_object],
    "set_projection_ball": [ConstDoubles, c_double],
    "set_projection_box": [ConstDoubles, ConstDoubles],
    "set_projection_inverters": [ConstDoubles] * 5,
    "set_rate_limit": [ConstDoubles],
    "set_ratio_range": [c_double, c_double],
    "set_regularization": [c_double],
    "set_sensitivity": [SensitivityFn, py_object],
    "set_sensitivity_dense": [ConstDoubles],
    "set_sensitivity_radial": [c_size_t, ConstSizes, *[ConstDoubles] * 2, *[ConstSizes] * 2],
    "set_sensitivity_sparse": [ConstSizes, ConstSizes, ConstDoubles],
    "set_setpoint": [ConstDoubles],
    "set_settling": [ConstDoubles, c_uint64],
    "set_step_size": [c_double],
    "set_step_size_auto": [],
    "set_work_limit": [c_size_t],
    "step": [],
    "step_coordinator": [ConstDoubles, ConstDoubles, Doubles],
    "step_local": [ConstDoubles, ConstDoubles],
    "step_measured": [ConstDoubles, ConstDoubles],
}

# The result, then the arguments, by name less "sofo_".
SIGNATURES: dict[str, list[Any]] = {
    **{name: [c_int32, Pointer, *arguments] for name, arguments in _METHODS.items()},
    "available_backends": [c_uint32],
    "create": [c_int32, c_size_t, c_size_t, POINTER(Pointer)],
    "create_with_allocator": [
        *[c_int32, c_size_t, c_size_t],
        *[AllocateFn, ReleaseFn, c_void_p, POINTER(Pointer)],
    ],
    "destroy": [None, Pointer],
    "last_error": [c_char_p, Pointer],
    "status_name": [c_char_p, c_int32],
    "theory_best_step": [c_int32, *[c_double] * 7, Doubles, Text],
    "theory_contraction": [c_int32, *[c_double] * 4, Doubles, Text],
    "theory_mse_after": [c_int32, *[c_double] * 9, c_uint64, Doubles, Text],
    "theory_mse_limit": [c_int32, *[c_double] * 8, Doubles, Text],
    "theory_safe_step": [c_int32, *[c_double] * 3, Doubles, Text],
    "version": [c_char_p],
}


def _load() -> ctypes.CDLL:
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    with resources.as_file(resources.files("sofo") / f"libsofo.{suffix}") as path:
        try:
            return ctypes.CDLL(str(path))
        except OSError as error:
            raise ImportError(
                f"sofo cannot load its C library ({error}); install the package with pip"
            ) from error


def _bind(library: ctypes.CDLL, name: str) -> Any:
    function = library[f"sofo_{name}"]
    function.restype, *arguments = SIGNATURES[name]
    # ctypes passes pointers rightly without argtypes, and checking them doubles a call's cost.
    if not set(arguments) <= {Pointer, ConstDoubles, Doubles}:
        function.argtypes = arguments
    return function


_library = _load()
FUNCTIONS = {name: _bind(_library, name) for name in SIGNATURES}
