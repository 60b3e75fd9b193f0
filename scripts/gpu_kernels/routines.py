"""Matches the work that a plan gives a kernel to the compiled loops that do it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from .machine_code import Kernel, Mix, accesses, total

REST = "(the rest)"
# For work whose loops are too light to be found: a load of each operand, and a store.
LIGHT_LOOP = Mix({"multiply-add": 1, "either": 4, "other": 8})


@dataclass
class Routine:
    name: str
    work: float  # multiply-adds
    accesses: float  # for each of those
    instructions: float  # the same
    local: int  # accesses to local memory, as they stand in its loops


def weighed(routines: list[Routine], figure: Callable[[Routine], float]) -> float:
    work = sum(routine.work for routine in routines)
    return sum(routine.work * figure(routine) for routine in routines) / max(work, 1)


def routines_of(kernel: Kernel, work: Mapping[str, float]) -> list[Routine]:
    """A named function is judged by its worst loop, and the rest by all the other loops together.

    Other orders and kinds of a named function are not run, and so are no part of the rest.
    """

    def family(name: str) -> str:
        return name.removesuffix(" (complex)").partition("<")[0]

    named = {family(name) for name in work}
    others = [
        loop for name, loops in kernel.loops.items() if family(name) not in named for loop in loops
    ]
    routines = []
    for name, multiply_adds in sorted(work.items(), key=lambda item: -item[1]):
        if multiply_adds == 0:
            continue
        # An order that is not fixed is left to the function that takes any.
        loops = others if name == REST else kernel.loops.get(name) or kernel.loops[family(name)]
        judged = [total(loops) or LIGHT_LOOP] if name == REST else loops
        worst = max(judged, key=lambda loop: accesses(loop) / loop["multiply-add"])
        products = worst["multiply-add"]
        routines.append(
            Routine(
                name,
                multiply_adds,
                accesses(worst) / products,
                worst.total() / products,
                total(loops)["local"],
            )
        )
    return routines
