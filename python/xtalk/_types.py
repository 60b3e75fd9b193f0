"""The types of the keywords."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias

import xarray

Path: TypeAlias = str | os.PathLike[str]
Study: TypeAlias = Path | Mapping[str, Any]  # a TOML file, or its tables as a dict
Result: TypeAlias = Path | xarray.Dataset  # a result file, or what run() or open() gave
Changes: TypeAlias = Mapping[str, Any]  # by path, such as {"line.length": "2 m"}
Count: TypeAlias = SupportsIndex
Quantity: TypeAlias = str | SupportsFloat  # with its unit, or a number in SI units or dB
Method: TypeAlias = Literal["mtl", "lf-cascade", "lf", "modal"]
Device: TypeAlias = Literal["auto", "cpu", "gpu"]
End: TypeAlias = Literal["near", "far"]
# Whether to draw a bar, by default in a terminal or notebook; or a function of (done, total).
Progress: TypeAlias = bool | Callable[[int, int], object] | None
