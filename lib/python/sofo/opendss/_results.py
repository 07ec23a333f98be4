"""What happened in each time step, as pandas tables by element."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._arguments import Array
from ._fleet import Fleet
from ._meters import Meters


class ActiveLimit(NamedTuple):
    element: str
    value: float
    limit: float
    state: str
    price: float


class Record(NamedTuple):
    """One time step."""

    hour: float
    step_hours: float
    available: Array
    curtailed: Array
    power: Array
    states_of_charge: Array
    values: Array
    taps: dict[str, int]
    limits: list[ActiveLimit]


class Results:
    """Tables with a row for each time step, by hour. Power is positive into the circuit."""

    def __init__(self, fleet: Fleet, meters: Meters, records: Iterable[Record]) -> None:
        self._units = np.array(fleet.names)
        self._is_storage = fleet.is_storage
        self._nodes, self._conductors = meters.nodes, meters.conductors
        self._records = list(records)

    def __len__(self) -> int:
        return len(self._records)

    def __repr__(self) -> str:
        return f"<sofo.opendss.Results of {len(self)} time steps and {len(self._units)} units>"

    def _table(self, rows: list[Any], columns: Any = None) -> pd.DataFrame:
        hours = pd.Index([record.hour for record in self._records], float, name="hour")
        return pd.DataFrame(rows, hours, columns)

    @property
    def p_kw(self) -> pd.DataFrame:
        """Each unit's active power, at its terminals."""
        return self._table([r.power[:, 0] for r in self._records], self._units)

    @property
    def q_kvar(self) -> pd.DataFrame:
        """Each unit's reactive power, at its terminals."""
        return self._table([r.power[:, 1] for r in self._records], self._units)

    @property
    def available_kw(self) -> pd.DataFrame:
        """What each unit would give if left alone."""
        return self._table([r.available for r in self._records], self._units)

    @property
    def curtailed_kw(self) -> pd.DataFrame:
        """What each unit gave less than that. A storage curtails nothing."""
        return self._table([r.curtailed for r in self._records], self._units)

    @property
    def soc_percent(self) -> pd.DataFrame:
        """Each storage's state of charge, after the time step."""
        storages = self._units[self._is_storage]
        return self._table([r.states_of_charge for r in self._records], storages)

    @property
    def vm_pu(self) -> pd.DataFrame:
        """Each limited node's voltage, such as "bus.2". It is NaN while the node is cut off."""
        return self._table([r.values[: len(self._nodes)] for r in self._records], self._nodes)

    @property
    def loading_percent(self) -> pd.DataFrame:
        """The current in each phase of each branch, such as "Line.a.2", over its NormAmps."""
        rows = [100 * r.values[len(self._nodes) :] for r in self._records]
        return self._table(rows, self._conductors)

    @property
    def taps(self) -> pd.DataFrame:
        """Each regulator's tap number."""
        return self._table([r.taps for r in self._records])

    @property
    def limits(self) -> pd.DataFrame:
        """A row for each limit that binds or is unmet. A price is the cost of 1 pu or 1% less."""
        rows = [(r.hour, *limit) for r in self._records for limit in r.limits]
        return pd.DataFrame(rows, columns=["hour", *ActiveLimit._fields])

    @property
    def energy(self) -> pd.DataFrame:
        """A row for each unit, with its sums over the time steps."""
        hours = np.array([record.step_hours for record in self._records])
        powers = {
            "available_kwh": self.available_kw,
            "delivered_kwh": self.p_kw,
            "curtailed_kwh": self.curtailed_kw,
            "reactive_kvarh": self.q_kvar.abs(),
        }
        sums = {name: hours @ table.to_numpy(float) for name, table in powers.items()}
        return pd.DataFrame(sums, pd.Index(self._units, name="element"))
