"""The constants of the C headers."""

from enum import IntEnum, IntFlag
from typing import Final

NO_PARENT: Final = -1
"""In a radial sensitivity, the parent of a node that hangs on the source."""


class Status(IntEnum):
    """How a call ended. A step returns one of the first three; an `Error` carries the others."""

    OK = 0
    HELD_BY_CALLBACK = 1
    HELD_NO_READING = 2
    ERROR_ARGUMENT = -1
    ERROR_SIZE = -2
    ERROR_MEMORY = -3
    ERROR_NOT_CONFIGURED = -4
    ERROR_CONFLICT = -5
    ERROR_BUSY = -6
    ERROR_READING = -7
    ERROR_OVERFLOW = -8
    ERROR_MEASUREMENT = -9
    ERROR_INPUT_GRADIENT = -10
    ERROR_OUTPUT_GRADIENT = -11
    ERROR_SENSITIVITY = -12
    ERROR_COMPLIANCE = -13
    ERROR_PROJECTION = -14
    ERROR_CALLBACK_OUTPUT = -15
    ERROR_CHECKPOINT_DAMAGED = -16
    ERROR_CHECKPOINT_VERSION = -17
    ERROR_CHECKPOINT_MISMATCH = -18


class Method(IntEnum):
    """How a step accounts for compliance: S-OFO, D-OFO, the denoised gradient, or a prediction."""

    STOCHASTIC = 0
    DETERMINISTIC = 1
    DENOISED = 2
    PREDICTIVE = 3


class Limit(IntEnum):
    """What an output's limits are doing."""

    FREE = 0
    BINDING = 1
    UNMET = 2


class Meter(IntEnum):
    """What an output's meter is doing."""

    LIVE = 0
    SUSPECT = 1
    OVERDUE = 2
    FROZEN = 3
    LOST = 4


class Agent(IntEnum):
    """What an input's agent is doing."""

    FOLLOWING = 0
    SATURATED = 1
    IDLE = 2
    UNREAD = 3


class Backend(IntFlag):
    """What a controller may compute with, beyond portable C."""

    AVX2 = 1
    BLAS = 2
