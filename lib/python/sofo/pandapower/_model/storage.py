"""A storage's energy. pandapower has the columns for it, but never updates them."""

from typing import Any

import numpy as np

from ..._arguments import Array
from .tables import column, require


class Charge:
    """What the rows of net.storage hold at the start of a time step. P above 0 charges."""

    def __init__(self, storage: Any, hours: float) -> None:
        self._hours = hours
        self._most, self._least = column(storage, "max_e_mwh"), column(storage, "min_e_mwh", 0)
        share = column(storage, "soc_percent") / 100
        require((share >= 0) & (share <= 1), storage, "storages {} need a soc_percent of 0 to 100")
        sized = (self._most > 0) & (self._most < np.inf) & (self._least <= self._most)
        require(sized, storage, "storages {} need a finite max_e_mwh, above 0 and min_e_mwh")
        # These two columns are SimBench's, which gives this "percent" as a share.
        efficiency = column(storage, "efficiency_percent", 1)
        self._efficiency = np.where(efficiency > 1, efficiency / 100, efficiency)
        valid = (self._efficiency > 0) & (self._efficiency <= 1)
        require(valid, storage, "storages {} need an efficiency_percent above 0, up to 100")
        leak = column(storage, "self-discharge_percent_per_day", 0) / 100
        require(
            (leak >= 0) & (leak <= 1), storage, "the self-discharge of storages {} is no percent"
        )
        self._held = share * self._most * (1 - leak) ** (hours / 24)

    def power_range(self) -> tuple[Array, Array]:
        """The P that empties each storage within the time step, and the P that fills it."""
        out = np.maximum(self._held - self._least, 0) * self._efficiency
        return -out / self._hours, (self._most - self._held) / self._efficiency / self._hours

    def percent_after(self, p: Array) -> Array:
        stored = np.where(p > 0, p * self._efficiency, p / self._efficiency) * self._hours
        return np.clip(100 * (self._held + stored) / self._most, 0, 100)
