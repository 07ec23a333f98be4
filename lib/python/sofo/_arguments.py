"""Checks and conversions from what users pass to what C takes."""

import ctypes
import operator
from typing import Any, Protocol, SupportsIndex

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

from ._errors import ArgumentError

Array = NDArray[np.float64]
Shape = tuple[int, ...]

FLOAT64 = np.dtype(np.float64)


class Sparse(Protocol):
    """A SciPy sparse matrix or array, in any format."""

    def tocsr(self, copy: bool = ...) -> Any: ...


def check_shape(shape: Shape, expected: Shape, name: str) -> None:
    if shape != expected:
        raise ArgumentError(f"{name} has shape {shape}, but must have shape {expected}")


def to_array(value: object, name: str) -> Array:
    """Any array-like of real numbers, as doubles. Masked values become NaN."""
    if value is None:
        raise ArgumentError(f"{name} is None, but must hold real numbers")
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its dtype is {array.dtype}")
        array = array.astype(FLOAT64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ArgumentError(f"{name} must hold real numbers: {error}") from error
    if isinstance(value, ndarray) and hasattr(value, "mask"):
        return np.where(value.mask, np.nan, array)
    return array


def _shaped(value: object, shape: Shape, name: str, spread: bool) -> Array:
    array = to_array(value, name)
    if array.ndim == 0 and (spread or shape == (1,)):
        array = np.full(shape, array)
    check_shape(array.shape, shape, name)
    return array


def pack(value: object, shape: Shape, name: str, spread: bool = False) -> bytes:
    """Row-major doubles of exactly this shape. With `spread`, one number stands for all."""
    if type(value) is ndarray and value.dtype is FLOAT64 and value.shape == shape:
        return value.tobytes()
    return _shaped(value, shape, name, spread).tobytes()


def to_number(value: object, name: str) -> float:
    array = to_array(value, name)
    check_shape(array.shape, (), name)
    return float(array)


def to_unsigned(value: SupportsIndex, ctype: Any, name: str) -> int:
    """An integer that fits `ctype`; ctypes would wrap it round in silence."""
    try:
        number = operator.index(value)
    except TypeError:
        raise ArgumentError(f"{name} is {value!r}, but must be an integer") from None
    if ctype(number).value != number or number < 0:
        bits = 8 * ctypes.sizeof(ctype)
        raise ArgumentError(f"{name} is {number}, but must be at least 0 and fit in {bits} bits")
    return number


def to_indices(
    value: object, shape: Shape, name: str, lowest: int = 0, spread: bool = False
) -> NDArray[np.int64]:
    """Whole numbers of any dtype, since tables often hold node numbers as floats."""
    array = _shaped(value, shape, name, spread)
    valid = (array == np.floor(array)) & (array >= lowest) & (array < 2**31)
    if not valid.all():
        k = np.argmin(valid)
        wanted = f"a whole number from {lowest} to {2**31 - 1}"
        raise ArgumentError(f"{name}[{k}] is {array[k]:g}, but must be {wanted}")
    return array.astype(np.int64)


def pack_indices(indices: NDArray[np.int64]) -> bytes:
    """As size_t, so that -1 is SIZE_MAX."""
    return indices.astype(np.intp).tobytes()


def to_rows(
    matrix: Sparse, shape: Shape, name: str
) -> tuple[NDArray[np.int64], NDArray[np.int64], Array]:
    """Compressed rows with ascending columns and no duplicates. `matrix` is left as it is."""
    check_shape(getattr(matrix, "shape", ()), shape, name)
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64), to_array(rows.data, name)
