"""One study on one card: what each kernel is given, and how long that should take."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from .cards import Card, Occupancy
from .machine_code import Kernel, accesses, output, plain_name, total

# The share of its limit that a kernel is assumed to reach. Barriers, idle lanes and the wait for
# memory take the rest, and only a card can tell how much.
SLOW, FAST = 0.05, 0.4
WARP = 32
SCHEDULERS = 4


@dataclass
class Stage:
    name: str
    work: float  # multiply-adds in one realisation
    seconds: float  # the same, at its limit
    threads: int  # this and the rest are of the launch that has the most work
    shared_bytes: int
    blocks: int
    warps: int


@dataclass
class Estimate:
    plan: str
    piece: int
    bytes_a_realisation: int
    draw_seconds: float  # on one core
    stages: list[Stage]  # the most work first

    def work(self) -> float:
        return sum(stage.work for stage in self.stages)

    def rate(self, share_of_limit: float) -> float:
        return share_of_limit / sum(stage.seconds for stage in self.stages)

    def heavy(self) -> list[Stage]:
        """The fewest that hold 90 % of the work."""
        count = 1
        while sum(stage.work for stage in self.stages[:count]) < 0.9 * self.work():
            count += 1
        return self.stages[:count]


def cycles_a_multiply_add(card: Card, kernel: Kernel) -> float:
    """For a warp. A multiprocessor issues four instructions in a cycle, and one access."""
    mix = total(kernel.all_loops())
    products = max(mix["multiply-add"], 1)
    return max(WARP / card.lanes, mix.total() / SCHEDULERS / products, accesses(mix) / products)


def estimate(
    lister: Path, study: Path, card: Card, kernels: dict[str, Kernel], occupancy: Occupancy
) -> Estimate:
    sizes = (card.multiprocessors, card.shared_bytes, card.memory_bytes)
    head, *launches = map(json.loads, output(lister, study, *map(str, sizes)).splitlines())
    by_stage = defaultdict(list)
    for launch in launches:
        by_stage[launch["stage"]].append(launch)
    stages = []
    for mangled, own in by_stage.items():
        name = plain_name(mangled)
        kernel = kernels[name]
        work = sum(launch["work"] for launch in own) / head["realisations"]
        cycles = work / WARP * cycles_a_multiply_add(card, kernel)
        most = max(own, key=lambda launch: launch["work"])
        warps = occupancy.warps(card, most["threads"], kernel.registers, most["shared"])
        seconds = cycles / card.hertz / min(card.multiprocessors, most["blocks"])
        stages.append(
            Stage(name, work, seconds, most["threads"], most["shared"], most["blocks"], warps)
        )
    stages.sort(key=lambda stage: -stage.work)
    return Estimate(head["plan"], head["realisations"], head["bytes"], head["draw_seconds"], stages)
