"""Carries out a command: keywords go in, and warnings, progress and an answer come out."""

import logging
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray
from tqdm import tqdm

from xtalk import _core
from xtalk._errors import InputError, warn
from xtalk._study import NAME, WrittenStudy, to_toml

_OPTIONS = _core.commands()
_BAR_DELAY = 0.5  # s; a loop of short calls draws nothing


class Answer(dict[str, Any]):
    """The keys that the program prints with --json. It prints as the program's text."""

    __module__ = "xtalk"
    text: str = ""
    result: xarray.Dataset | None = None  # of worst(): the case, as a result of one realisation

    def __repr__(self) -> str:
        return self.text.rstrip() or super().__repr__()

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _word(name: str, value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, xarray.DataArray | np.ndarray) and value.ndim == 0:
        return _word(name, value.item())
    return to_toml(value, f"the keyword {name}").removesuffix(".0")


def _words(name: str, kind: str, value: Any) -> list[str]:
    if kind == "positionals":
        return [
            _word(name, item)
            for item in ([value] if isinstance(value, str | os.PathLike) else value)
        ]
    if name != "set":
        return [_word(name, item) for item in (value if kind == "values" else [value])]
    if not isinstance(value, Mapping):
        raise InputError('the keyword set takes a dict, such as {"line.length": "2 m"}.')
    return [f"{path}={to_toml(item, f'set[{path!r}]')}" for path, item in value.items()]


class Call:
    """One command, with the keywords of its function. _core calls the methods as the work goes."""

    def __init__(self, command: str, keywords: Mapping[str, Any]) -> None:
        self.answer = Answer()
        self.contents: _core.Contents | None = None  # of a run that has no file
        self.stopped = False  # before its end, in good order
        self._command = command
        self._keywords = dict(keywords)
        self._bar: Any = None
        self._progress = self._keywords.pop("progress", None)
        if self._progress is None:
            self._progress = _is_watched()
        self._study: WrittenStudy | None = None
        if isinstance(study := keywords.get("study"), Mapping):
            self._study = WrittenStudy(study)
            self._keywords["study"] = NAME
        elif "study" in keywords and not isinstance(study, str | os.PathLike):
            raise InputError(f"a study is a path or a dict, and not {type(study).__name__}.")

    def perform(self) -> Answer:
        given: dict[str, list[bytes]] = {}
        for keyword, value in self._keywords.items():
            name = keyword.removesuffix("_")
            kind = _OPTIONS[self._command][name]["kind"]
            if kind == "flag" and value:
                given[name] = []
            elif kind != "flag" and value is not None:
                given[name] = list(map(os.fsencode, _words(keyword, kind, value)))
        text, lists = (self._study.text, self._study.wire_lists) if self._study else (None, {})
        try:
            _core.perform(self._command, given, text, lists, self)
        except InputError as error:
            raise InputError(self._in_own_terms(str(error))) from None
        finally:
            if self._bar is not None:
                self._bar.close()
        return self.answer

    def _in_own_terms(self, message: str) -> str:
        return self._study.in_own_terms(message) if self._study else message

    def warn(self, text: str) -> None:
        warn(self._in_own_terms(text))

    def note(self, text: str) -> None:
        logging.getLogger("xtalk").info("%s", text)

    def show(self, text: str, keys: dict[str, Any]) -> None:
        self.answer.update(keys)
        self.answer.text = text

    def stop(self) -> None:
        self.stopped = True

    def take(self, contents: "_core.Contents") -> None:
        self.contents = contents

    def progress(self, done: int, total: int) -> None:
        if callable(self._progress):
            self._progress(done, total)
        elif self._progress and self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif self._progress and done < total:
            self._bar = tqdm(total=total, initial=done, unit="", delay=_BAR_DELAY, leave=False)


def perform(command: str, keywords: Mapping[str, Any]) -> Answer:
    return Call(command, keywords).perform()
