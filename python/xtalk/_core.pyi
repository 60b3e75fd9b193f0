from collections.abc import Iterable
from typing import Any

# Name, axes, units, description, NumPy's type, shape, and the values or their offset in the file.
Array = tuple[str, list[str], str, str, str, list[int], Any]
Contents = tuple[dict[str, Any], list[Array]]

version: str

def commands() -> dict[str, dict[str, dict[str, Any]]]: ...
def perform(
    command: str,
    given: dict[str, list[bytes]],
    study_text: str | None,
    wire_lists: dict[str, str],
    listener: object,
    /,
) -> None: ...
def read(path: bytes, most_bytes: int, /) -> Contents: ...
def write(
    path: bytes, replace: bool, attributes: dict[str, Any], arrays: Iterable[Array], /
) -> None: ...
def summary(path: bytes, /) -> tuple[str, dict[str, Any]]: ...
