"""What the package raises and warns of."""

import importlib
import os
import sys
import warnings
from types import FrameType, ModuleType

import xarray


class InputError(ValueError):
    """A bad study, keyword or result file. The message gives the place, problem and remedy."""

    __module__ = "xtalk"


class StudyWarning(UserWarning):
    """Something that weakens a result, such as a study outside the model's range."""

    __module__ = "xtalk"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `result` holds its finished realisations, and their statistics."""

    __module__ = "xtalk"
    result: xarray.Dataset


def warn(text: str) -> None:
    """Warns at the caller's line, however deep in the package this is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, StudyWarning, stacklevel=level)


def optional(module: str, extra: str, package: str) -> ModuleType:
    """Imports a module that only an extra of the package brings."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {package}, which xtalk's extra [{extra}] brings: pip install {package}"
        ) from error
