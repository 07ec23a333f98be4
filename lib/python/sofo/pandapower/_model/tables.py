"""Reading a net's tables, whose optional columns may be absent, empty or of any type."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..._arguments import Array
from ..._constants import Status
from ..._errors import ArgumentError, UsageError

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Complex = NDArray[np.complex128]
Element = tuple[str, int]

MOST_NAMED = 10  # elements in one message


def column(table: Any, name: str, default: ArrayLike = np.nan) -> Array:
    """A column as numbers, with `default` for what is not there."""
    values = np.full(len(table), np.nan)
    if name in table:
        try:
            given = table[name].to_numpy()
            values = np.where(pd.isna(given), np.nan, given).astype(float)
        except (TypeError, ValueError) as error:
            raise ArgumentError(f"the column {name} must hold numbers: {error}") from None
    return np.where(np.isnan(values), default, values)


def require(good: Flags, table: Any, message: str) -> None:
    """Refuses the rows that are not good. Their indices take the place of {} in the message."""
    if not good.all():
        bad = table.index[~good].tolist()
        more = f" and {len(bad) - MOST_NAMED} more" if len(bad) > MOST_NAMED else ""
        raise ArgumentError(message.format(f"{bad[:MOST_NAMED]}{more}"))


def conflict(message: str) -> UsageError:
    """The error for a net, or a run, that the controller cannot work with."""
    return UsageError(message, Status.ERROR_CONFLICT)


def choose(net: Any, table: str, chosen: ArrayLike) -> list[int]:
    """The indices that an argument names: True is all, and False none."""
    if isinstance(chosen, bool | np.bool_):
        chosen = net[table].index if chosen else []
    named = np.atleast_1d(chosen)
    if named.ndim != 1 or (named.size and named.dtype.kind not in "iuf" and named.dtype != object):
        raise ArgumentError(f"the {table}s must be given as True, False or their indices")
    indices = named.tolist()
    if unknown := [k for k in indices if k not in net[table].index]:
        raise ArgumentError(f"the net has no {table}s {unknown}")
    if len(set(indices)) < len(indices):
        raise ArgumentError(f"the {table}s are {indices}, but must be named once each")
    return [int(k) for k in indices]


def check_numbering(table: str, steered: list[int], before: list[int], now: list[int]) -> None:
    """Refuses a table in which the steered indices may have come to mean other rows.

    Rows may be added or dropped. Renumbering looks like both at once, and shifts the rows' ranks.
    """
    old, new = set(before), set(now)
    shifted = np.searchsorted(sorted(old), steered) != np.searchsorted(sorted(new), steered)
    if not new.issuperset(steered) or (old - new and new - old and shifted.any()):
        raise conflict(
            f"the indices of net.{table} have changed since the controller was made; make a new one"
        )
