"""The argument `weights`: for each table, one number, or numbers by index."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._errors import ArgumentError
from .tables import Element

Weights = Mapping[str, Any]


def plain_weights(weights: Weights | None) -> Weights:
    """As floats and dicts with whole keys, from Series or from JSON, whose keys are text."""
    try:
        return {
            table: {int(k): float(w) for k, w in own.items()}
            if hasattr(own, "items")
            else float(own)
            for table, own in ({} if weights is None else weights).items()
        }
    except (AttributeError, TypeError, ValueError):
        message = "weights must map tables to weights, as in {'sgen': {3: 10.0}, 'load': 100.0}"
        raise ArgumentError(message) from None


def unit_weights(elements: list[Element], weights: Weights) -> Array:
    """Each element's weight. What `weights` leaves out has 1."""
    each = np.ones(len(elements))
    position = {element: k for k, element in enumerate(elements)}
    for table, given in plain_weights(weights).items():
        own = [index for name, index in elements if name == table]
        if not own:
            raise ArgumentError(f"weights names {table!r}, but nothing of that table is steered")
        by_index = given if isinstance(given, dict) else dict.fromkeys(own, float(given))
        for index, weight in by_index.items():
            if (table, index) not in position:
                raise ArgumentError(f"weights names {table} {index}, which is not steered")
            if not 0 < weight < np.inf:
                raise ArgumentError(
                    f"the weight of {table} {index} is {weight}, but must be above 0"
                )
            each[position[table, index]] = weight
    return each
