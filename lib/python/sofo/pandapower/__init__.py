"""pandapower controllers that keep a net's voltages and loadings within their limits."""

from .._steering import LimitWarning
from ._controller import GridController
from ._results import History
from ._sgen import SgenController

__all__ = ["GridController", "History", "LimitWarning", "SgenController"]

# A saved net names each class by its module, so that name must outlast the files here.
GridController.__module__ = SgenController.__module__ = __name__
