"""The user's own line, which messages and warnings point to."""

import sys
import warnings
from types import FrameType

from . import _native

Place = tuple[str, int] | None


def _outside() -> tuple[FrameType | None, int]:
    """The nearest frame outside this package, and its `stacklevel` for the function that asks."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return frame, level


def caller() -> Place:
    """The file and line of the nearest caller outside this package."""
    frame, _ = _outside()
    return (frame.f_code.co_filename, frame.f_lineno) if frame else None


def warn(message: str) -> None:
    """Passes a warning of the engine to Python's `warnings`."""
    warnings.warn(message, _native.InputWarning, stacklevel=_outside()[1])
