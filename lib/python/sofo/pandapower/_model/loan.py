"""The steered cells of a net's tables, which a controller borrows for a time step."""

from typing import Any

import numpy as np

from ..._arguments import Array
from .units import Steered, read_cells, write_cells

# Set on pandapower's record of a power flow once a controller has changed the net since.
OUTDATED = "sofo_outdated"


class Loan:
    """`own` is what the user put in the cells, and `written` what they hold now."""

    def __init__(self, steered: Steered, own: Array, written: Array) -> None:
        self.steered, self.own, self.written = steered, own, written

    def write(self, net: Any, cells: Array) -> None:
        write_cells(net, self.steered, cells)
        self.written = cells
        if net.get("_ppc") is not None:
            net._ppc[OUTDATED] = True

    def take_changes(self, net: Any) -> bool:
        """Takes what others have written since as the user's. Returns whether there was any."""
        now = read_cells(net, self.steered)
        changed = (now != self.written) & ~(np.isnan(now) & np.isnan(self.written))
        self.own, self.written = np.where(changed, now, self.own), now
        return bool(changed.any())

    def give_back(self, net: Any) -> None:
        """Puts back the powers, so that curtailed power is never taken for available power."""
        self.take_changes(net)
        powers = {t: k for t, k in self.steered.items() if t in ("sgen", "storage", "load")}
        if powers:
            write_cells(net, powers, self.own[: sum(map(len, powers.values()))])
