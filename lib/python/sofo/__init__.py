"""Stochastic online feedback optimization, for agents that do not do as they are told."""

from . import theory
from ._constants import NO_PARENT, Agent, Backend, Limit, Meter, Method, Status
from ._controller import (
    AgentReport,
    Compliance,
    Controller,
    LimitReport,
    MeterReport,
    Missing,
    Work,
)
from ._errors import (
    AllocationError,
    ArgumentError,
    CallbackError,
    CheckpointError,
    ClosedError,
    Error,
    Hold,
    NumericalError,
    UsageError,
)
from ._library import FUNCTIONS as _FUNCTIONS

__all__ = [
    "NO_PARENT",
    "Agent",
    "AgentReport",
    "AllocationError",
    "ArgumentError",
    "Backend",
    "CallbackError",
    "CheckpointError",
    "ClosedError",
    "Compliance",
    "Controller",
    "Error",
    "Hold",
    "Limit",
    "LimitReport",
    "Meter",
    "MeterReport",
    "Method",
    "Missing",
    "NumericalError",
    "Status",
    "UsageError",
    "Work",
    "available_backends",
    "theory",
]

__version__: str = _FUNCTIONS["version"]().decode()


def available_backends() -> Backend:
    """The backends that this build and this processor offer."""
    return Backend(_FUNCTIONS["available_backends"]())


# Pickles and tracebacks name the classes by this path, so the private modules are free to move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
