"""What a controller may put in a net's JSON."""

import sys
from types import FunctionType
from typing import Any

from .._errors import ArgumentError


def check_loadable(value: Any, name: str) -> None:
    """Refuses a callable that JSON would save by a name under which it cannot be found again."""
    if isinstance(value, dict):
        for key, each in value.items():
            check_loadable(each, f"{name}[{key!r}]")
    elif callable(value):
        module = sys.modules.get(getattr(value, "__module__", ""))
        if (
            not isinstance(value, FunctionType)
            or getattr(module, value.__name__, None) is not value
        ):
            raise ArgumentError(
                f"{name} is {value!r}, which could not be loaded from JSON; "
                "use a function at the top level of a module"
            )
