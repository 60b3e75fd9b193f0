"""The loss of 100 m of Cat 5, against the reference model of ITU-T G.9701."""

import cmath
import math

from .program import CLASSIC, FULL, Xtalk
from .table import Row, about

TITLE = "Loss: 100 m of Cat 5 in ITU-T G.9701"
METHOD = (
    "`cat5.toml`, between 100 Ω. The reference is TNO's cable model with its parameters for CAT5, "
    "taken from a public implementation and not from the recommendation itself. It gives no "
    "dimensions, so ours are assumed, and 5 % counts as agreeing."
)
ASSUMED = (
    "The pair's dimensions are assumed. Its wires touch, which gives the strongest proximity "
    "effect, and it has no neighbours and no jacket."
)


def reference_loss(frequency: float, length: float = 100, load: float = 100) -> float:
    """The insertion loss in dB."""
    impedance, speed, resistance = 98, 0.690464 * 3e8, 0.1659
    q_l, q_h, q_x, q_y, angle, corner = 2.15, 0.85945, 0.5, 0.722636, 0.973846e-3, 1
    s = 2j * math.pi * frequency
    q_s = 1 / (q_h**2 * q_l)
    x = s * 1e-7 / (q_h**2 * resistance)
    skin = cmath.sqrt((q_s * q_x) ** 2 + 2 * x * (q_s**2 + x * q_y) / (q_s**2 / q_x + x * q_y))
    series = s * impedance / speed + resistance * (1 - q_s * q_x + skin)
    shunt = s / (impedance * speed) * (1 + 1j * frequency / corner) ** (-2 * angle / math.pi)
    spread = cmath.sqrt(series * shunt) * length
    match = cmath.sqrt(series / shunt) / load
    return 20 * math.log10(abs(cmath.cosh(spread) + (match + 1 / match) / 2 * cmath.sinh(spread)))


def rows(xtalk: Xtalk) -> list[Row]:
    full, classic = (xtalk.run("cat5", physics) for physics in (FULL, CLASSIC))
    matched = 20 * math.log10(0.5)
    found = []
    for index, frequency in enumerate(full.frequency):
        loss = reference_loss(frequency)
        found.append(
            Row(
                f"Insertion loss at {frequency / 1e6:g} MHz",
                about(round(loss, 2), round(0.05 * loss, 2)),
                matched - full.level[0, 1, index],
                reason=ASSUMED,
                classic=matched - classic.level[0, 1, index],
            )
        )
    return found
