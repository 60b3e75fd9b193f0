"""One study on one card: what each kernel is given, and how long that should take."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .cards import Card, Occupancy
from .machine_code import Kernel, output, plain_name
from .routines import Routine, routines_of, weighed

# The share of its limit that a kernel is assumed to reach. Barriers, idle lanes and the wait for
# memory take the rest, and only a card can tell how much.
SLOW, FAST = 0.05, 0.4
WARP = 32
SCHEDULERS = 4
BUSY_WARPS = 12  # on a multiprocessor; with fewer, a launch is taken to be that much slower
HOST_CORES = 8

Listing = dict[str, Any]  # as gpu_launches prints it


@dataclass
class Stage:
    name: str
    routines: list[Routine]  # of one realisation
    seconds: float  # the same, at its limit
    narrow_seconds: float  # those of them in launches that cannot keep the card busy
    threads: int  # this and the rest are of the launch that has the most work
    shared_bytes: int
    blocks: int
    warps: int

    def work(self) -> float:
        return sum(routine.work for routine in self.routines)


@dataclass
class Estimate:
    plan: str
    piece: int
    bytes_a_realisation: int
    draw_seconds: float  # on one core
    stages: list[Stage]  # the most work first

    def work(self) -> float:
        return sum(stage.work() for stage in self.stages)

    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)

    def rate(self, share_of_limit: float) -> float:
        return share_of_limit / self.seconds()

    def heavy(self) -> list[Stage]:
        """The fewest that hold 90 % of the work."""
        count = 1
        while sum(stage.work() for stage in self.stages[:count]) < 0.9 * self.work():
            count += 1
        return self.stages[:count]

    def narrowest(self) -> tuple[str, float]:
        """The stage whose narrow launches take the most time, and their share of all."""
        stage = max(self.stages, key=lambda stage: stage.narrow_seconds)
        return stage.name, stage.narrow_seconds / self.seconds()

    def wait_for_draws(self) -> float:
        """The share of the time, at the higher rate, for which the card waits for the host."""
        return max(0, 1 - HOST_CORES / (self.draw_seconds * self.rate(FAST)))


def cycles_a_multiply_add(card: Card, routines: list[Routine]) -> float:
    """For a warp. A multiprocessor issues four instructions in a cycle, and one access."""
    return weighed(
        routines,
        lambda routine: max(WARP / card.lanes, routine.instructions / SCHEDULERS, routine.accesses),
    )


def stage_of(
    launches: list[Listing], piece: int, card: Card, kernel: Kernel, occupancy: Occupancy
) -> Stage:
    work: dict[str, float] = defaultdict(float)
    for launch in launches:
        for function, multiply_adds in launch["work"].items():
            work[function] += multiply_adds / piece
    routines = routines_of(kernel, work)
    each = cycles_a_multiply_add(card, routines) / WARP / card.hertz / card.multiprocessors / piece
    seconds = narrow_seconds = 0.0
    for launch in launches:
        warps = launch["blocks"] * launch["threads"] / WARP / card.multiprocessors
        own = sum(launch["work"].values()) * each * max(1, BUSY_WARPS / warps)
        seconds += own
        narrow_seconds += own if warps < BUSY_WARPS else 0
    most = max(launches, key=lambda launch: sum(launch["work"].values()))
    shape = most["threads"], most["shared"], most["blocks"]
    resident = occupancy.warps(card, most["threads"], kernel.registers, most["shared"])
    return Stage(plain_name(most["stage"]), routines, seconds, narrow_seconds, *shape, resident)


def listings(lister: Path, study: Path, cards: Sequence[Card]) -> Iterator[Listing]:
    sizes = [(card.multiprocessors, card.shared_bytes, card.memory_bytes) for card in cards]
    printed = output(lister, study, *(str(size) for each in sizes for size in each))
    return map(json.loads, printed.splitlines())


def estimate(
    listing: Listing, card: Card, kernels: dict[str, Kernel], occupancy: Occupancy
) -> Estimate:
    by_stage = defaultdict(list)
    for launch in listing["launches"]:
        by_stage[launch["stage"]].append(launch)
    piece = listing["realisations"]
    stages = [
        stage_of(launches, piece, card, kernels[plain_name(mangled)], occupancy)
        for mangled, launches in by_stage.items()
    ]
    stages.sort(key=lambda stage: -stage.work())
    return Estimate(listing["plan"], piece, listing["bytes"], listing["draw_seconds"], stages)
