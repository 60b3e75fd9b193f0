"""Writes a study that is given as Python's values in the TOML and CSV that xtalk reads."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas

from xtalk._errors import InputError

NAME = "study"


def _quoted(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: object) -> str:
    return key if isinstance(key, str) and re.fullmatch(r"[\w-]+", key, re.A) else _quoted(key)


def to_toml(value: object, place: str) -> str:
    """One value on one line. `place` names it in a message."""
    if isinstance(value, str | os.PathLike):
        return _quoted(os.fsdecode(value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        given = {key: item for key, item in value.items() if item is not None}
        pairs = (f"{_key(key)} = {to_toml(item, place)}" for key, item in given.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(to_toml(item, place) for item in value) + "]"
    # A quantity of pint or astropy would lose its unit as an array.
    is_array = hasattr(value, "__array__") and not isinstance(value, pandas.DataFrame)
    if is_array and not any(hasattr(type(value), name) for name in ("units", "unit")):
        if (array := np.asarray(value)).dtype.kind in "biufU" or array.ndim > 0:
            return to_toml(array.tolist(), place)
    raise InputError(
        f"{place} holds a value of type {type(value).__name__}. Give a number in SI units, "
        'a text such as "2 mm", a list or a dict.'
    )


def _cell(value: object, place: str) -> str:
    if pandas.isna(value) is True:
        return ""
    if isinstance(value, str):
        return " ".join(value.splitlines())
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))  # pandas makes floats of a column of counts that has a gap
    text = to_toml(value, place)
    # In a spreadsheet's table, 1.125 might mean 1125.
    return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


class WrittenStudy:
    """A dict as TOML with one key on each line, so that a line's number tells the key."""

    def __init__(self, study: Mapping[str, Any]) -> None:
        self.wire_lists: dict[str, str] = {}
        self._lines: list[str] = []
        self._places: dict[str, list[str]] = {NAME: []}  # of each line of each text
        tables = []
        for key, value in study.items():
            if _is_entry(value) or _is_entries(value):
                tables.append((key, value))
            else:
                self._add_value(_key(key), value, f"{NAME}[{key!r}]")
        for key, value in tables:
            place = f"{NAME}[{key!r}]"
            if _is_entry(value):
                header = "[{}]" if isinstance(value, Mapping) else "[[{}]]"
                self._add_table(header.format(_key(key)), value, place)
            else:
                for index, entry in enumerate(value):
                    self._add_table(f"[[{_key(key)}]]", entry, f"{place}[{index}]")
        self.text = "\n".join(self._lines) + "\n"

    def in_own_terms(self, message: str) -> str:
        """Puts keys and rows in the place of the lines and columns that the user never saw."""

        def place(found: re.Match[str]) -> str:
            places, line = self._places.get(found[1], []), int(found[2])
            return places[line - 1] if 0 < line <= len(places) else found[0]

        return re.sub(r"\b(study|table-\d+):(\d+)(?::\d+)?", place, message)

    def _add_line(self, line: str, place: str) -> None:
        self._lines.append(line)
        self._places[NAME].append(place)

    def _add_table(self, header: str, table: Any, place: str) -> None:
        self._add_line(header, place)
        if isinstance(table, pandas.DataFrame):
            self._add_value("wire_list", table, place)
            return
        for key, value in table.items():
            self._add_value(_key(key), value, f"{place}[{key!r}]")

    def _add_value(self, path: str, value: object, place: str) -> None:
        if isinstance(value, pandas.DataFrame):
            value = self._add_wire_list(value, place)
        if isinstance(value, Mapping) and any(item is not None for item in value.values()):
            for key, item in value.items():
                self._add_value(f"{path}.{_key(key)}", item, f"{place}[{key!r}]")
        elif value is not None:
            self._add_line(f"{path} = {to_toml(value, place)}", place)

    def _add_wire_list(self, table: pandas.DataFrame, place: str) -> str:
        name = f"table-{len(self.wire_lists) + 1}"
        places = [f"{place}, row {label!r}" for label in table.index.tolist()]
        if table.index.name is not None and table.index.name not in table.columns:
            table = table.reset_index()
        rows: Iterable[Iterable[object]] = [table.columns, *table.itertuples(index=False)]
        self._places[name] = [f"{place}, columns", *places]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [_cell(value, where) for value in row]
            for row, where in zip(rows, self._places[name], strict=True)
        )
        self.wire_lists[name] = text.getvalue()
        return name


def _is_entry(value: object) -> bool:
    return isinstance(value, Mapping | pandas.DataFrame)


def _is_entries(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0 and all(map(_is_entry, value))
