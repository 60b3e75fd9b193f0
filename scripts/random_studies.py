"""The parts of seeded random studies, for the scripts that measure on many of them."""

import cmath
import math
import random
import string
from collections.abc import Callable
from typing import Any

TIGHT_FILL = 0.45
Table = dict[str, Any]


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(toml(item) for item in value) + "]"
    return f'"{value}"' if isinstance(value, str) else f"{value:.6g}"


class Draws(random.Random):
    """The parts of one study, in SI units. A fixed study leaves nothing to chance."""

    def __init__(self, seed: str, fixed: bool) -> None:
        super().__init__(seed)
        self.fixed = fixed

    def within(self, low: float, high: float) -> Any:
        return self.uniform(low, high) if self.fixed else {"uniform": [low, high]}

    def between(self, low: float, high: float) -> float:
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def about(self, value: float) -> Any:
        return self.within(0.8 * value, 1.2 * value)

    def load(self) -> Any:
        return self.about(self.between(3, 3000))

    def reactive_load(self) -> Any:
        capacitor = {"parallel": [self.load(), f"{self.between(10, 1000):.3g} pF"]}
        inductor = {"series": [self.load(), f"{self.between(10, 3000):.3g} nH"]}
        return self.choice([capacitor, inductor])

    def conductor(self, coated: bool = True) -> Table:
        coat = {"thickness": self.uniform(2e-4, 4e-4), "permittivity": self.about(3)}
        coat["loss_tangent"] = self.between(1e-3, 3e-2)
        return {"radius": self.uniform(2e-4, 4e-4)} | ({"insulation": coat} if coated else {})

    def wire(self, coated: bool = True) -> Table:
        return self.conductor(coated) | {"near": self.load(), "far": self.load()}

    def pair(self, to_reference: Callable[[], Any]) -> Table:
        twist = {"pitch": self.uniform(0.025, 0.06)}
        if not self.fixed:
            twist |= {"variation": self.uniform(0, 0.1), "correlation_length": 0.1}
        ends = {
            end: {"differential": self.between(50, 200), "to_reference": to_reference()}
            for end in ("near", "far")
        }
        angle = self.within(0, 2 * math.pi)
        return self.conductor() | {"kind": "pair", "angle": angle, "twist": twist} | ends

    def shielded(self, cable: Table, far: Any) -> Table:
        transfer = {"resistance": self.between(3e-3, 0.1), "inductance": self.between(3e-10, 3e-9)}
        return cable | {"shields": [{"radius": 1.8e-3, "far": far} | transfer]}

    def in_a_row(self, cables: list[Table], closest: float) -> Table:
        height, step = self.between(4e-3, 0.03), self.between(closest, 0.03)
        for index, cable in enumerate(cables):
            cable["position"] = [index * step, self.about(height)]
        return {"cable": cables}

    def bundled(self, cables: list[Table], fill: float) -> Table:
        height = self.uniform(0.015, 0.03)
        if not self.fixed:
            bundle = {"centre": [0, height], "fill": fill, "correlation_length": 0.3}
            model = self.choice(["shuffle", "meander"])
            return {"cable": cables, "bundle": bundle | {"model": model}}
        # On the seven places of a hexagon. In a tight bundle the thickest cables almost touch.
        widest = max(cable["radius"] + cable["insulation"]["thickness"] for cable in cables)
        step = 2.02 * widest * (2 if "twist" in cables[0] else 1) * math.sqrt(TIGHT_FILL / fill)
        places = [0j, *(cmath.rect(step, turn * math.pi / 3) for turn in range(6))]
        for cable, place in zip(cables, self.sample(places, len(cables)), strict=True):
            cable["position"] = [place.real, height + place.imag]
        return {"cable": cables}


def as_text(study: Table) -> str:
    """The cables are named a, b and so on. Unless the study says otherwise, a disturbs b."""
    study = {"crosstalk": [{"culprit": "a", "victim": "b"}]} | study
    for name, cable in zip(string.ascii_letters, study["cable"], strict=False):
        cable["name"] = name
    return "".join(f"{key} = {toml(value)}\n" for key, value in study.items())
