"""Eddy currents in wires and in a shield, against a model of filaments."""

import cmath
import math
from typing import Any

import numpy as np

from .filaments import Ring, converged_impedances
from .program import CLASSIC, FULL, Xtalk
from .table import Row, about

TITLE = "Eddy currents: a model of filaments"
METHOD = (
    "`eddy_pairs.toml`: two close pairs, and then the victim in a copper tube 0.1 mm thick. The "
    "reference cuts all metal into cells of 100 and of 50 µm, and extrapolates to none."
)

LENGTH = 0.1
VICTIM = 2.8e-3 + 1e-3j
ARM = cmath.rect(0.6e-3, math.radians(30))
WIRES = [Ring(0.6e-3, 0.5e-3), Ring(-0.6e-3, 0.5e-3)]
WIRES += [Ring(VICTIM + ARM, 0.3e-3), Ring(VICTIM - ARM, 0.3e-3)]
TUBE = Ring(VICTIM, 1.3e-3, 1.2e-3)
IN_TUBE = 'cable.victim.shields=[{ radius = "1.2 mm", thickness = "0.1 mm", far = "open" }]'


def by_filaments(shielded: bool, frequency: float) -> tuple[complex, complex]:
    """The culprit's own impedance per metre, and the mutual one."""
    matrix = converged_impedances(WIRES + [TUBE] * shielded, frequency, 1e-4, 5e-5)[:4, :4]
    culprit, victim = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    return culprit @ matrix @ culprit, victim @ matrix @ culprit


def by_program(xtalk: Xtalk, shielded: bool, physics: str) -> Any:
    """The same two for each frequency."""
    sweep = xtalk.run("eddy_pairs", physics, *[IN_TUBE] * shielded)
    current, voltage = sweep.response[:, 0]
    own = 1 / (LENGTH * current)
    return dict(zip(sweep.frequency, zip(own, voltage * own, strict=True), strict=True))


def measures(frequency: float, own: complex, mutual: complex) -> list[float]:
    """R in mohm/m, L in nH/m, and the mutual impedance in dB against 1 ohm/m."""
    level = 20 * math.log10(abs(mutual)) if abs(mutual) > 1e-12 else -math.inf
    return [1e3 * own.real, 1e9 * own.imag / (2 * math.pi * frequency), level]


def rows(xtalk: Xtalk) -> list[Row]:
    names = (("culprit's R", "mΩ/m"), ("culprit's L", "nH/m"), ("mutual impedance", "dB Ω/m"))
    found = []
    for shielded, title in ((False, "Wires"), (True, "With the tube")):
        full, classic = (by_program(xtalk, shielded, physics) for physics in (FULL, CLASSIC))
        for frequency in full:
            columns = (by_filaments(shielded, frequency), full[frequency], classic[frequency])
            values = zip(*(measures(frequency, *column) for column in columns), strict=True)
            for (name, unit), (truth, ours, old) in zip(names, values, strict=True):
                within = 0.05 if unit.startswith("dB") else round(0.005 * truth, 1)
                subject = f"{title}, {frequency / 1e3:g} kHz: {name}"
                found.append(Row(subject, about(round(truth, 2), within), ours, unit, classic=old))
    return found
