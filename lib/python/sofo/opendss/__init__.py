"""Keeps an OpenDSS circuit within its limits, by steering its PV, storage and generators."""

from .._steering import LimitWarning
from ._controller import GridController
from ._engine import ConvergenceError
from ._results import Results

__all__ = ["ConvergenceError", "GridController", "LimitWarning", "Results"]
