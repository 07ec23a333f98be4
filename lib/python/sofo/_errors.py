"""Exceptions, chosen by status code."""

from ._constants import Status


class Hold(Exception):
    """Raise this in a callback to hold the step, which then returns `Status.HELD_BY_CALLBACK`."""


class Error(Exception):
    """A call failed and changed nothing. `status` says which way."""

    def __init__(self, message: str, status: Status = Status.ERROR_ARGUMENT) -> None:
        super().__init__(message)
        self.status = status


class ArgumentError(Error, ValueError):
    """An argument, or what a callback returned, has the wrong shape or is out of range."""


class AllocationError(Error, MemoryError):
    """The library got no memory."""


class UsageError(Error, RuntimeError):
    """A setting is missing, settings conflict, or a callback made a call that it may not."""


class NumericalError(Error, ArithmeticError):
    """A reading is infinite, or the step overflowed."""


class CallbackError(Error):
    """A callback returned NaN or an infinity."""


class CheckpointError(Error, ValueError):
    """A checkpoint or a pickle is damaged, too new, or from another kind of controller."""


class ClosedError(Error, ValueError):
    """The controller was used after `close()`."""


_CLASSES: dict[Status, type[Error]] = {
    Status.ERROR_ARGUMENT: ArgumentError,
    Status.ERROR_SIZE: ArgumentError,
    Status.ERROR_MEMORY: AllocationError,
    Status.ERROR_NOT_CONFIGURED: UsageError,
    Status.ERROR_CONFLICT: UsageError,
    Status.ERROR_BUSY: UsageError,
    Status.ERROR_READING: NumericalError,
    Status.ERROR_OVERFLOW: NumericalError,
    Status.ERROR_MEASUREMENT: CallbackError,
    Status.ERROR_INPUT_GRADIENT: CallbackError,
    Status.ERROR_OUTPUT_GRADIENT: CallbackError,
    Status.ERROR_SENSITIVITY: CallbackError,
    Status.ERROR_COMPLIANCE: CallbackError,
    Status.ERROR_PROJECTION: CallbackError,
    Status.ERROR_CALLBACK_OUTPUT: CallbackError,
    Status.ERROR_CHECKPOINT_DAMAGED: CheckpointError,
    Status.ERROR_CHECKPOINT_VERSION: CheckpointError,
    Status.ERROR_CHECKPOINT_MISMATCH: CheckpointError,
}


def error_for(code: int, message: str) -> Error:
    """The exception that stands for a status below 0."""
    status = Status(code)
    return _CLASSES[status](message, status)
