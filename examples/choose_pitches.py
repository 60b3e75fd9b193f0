"""Chooses four pairs' pitches that minimise the 95 % quantile of the worst near-end crosstalk.

One seed gives every candidate the same random twists, so that the optimiser compares like with
like. It can also fit that seed's luck, so another seed confirms the choice.
"""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

import xtalk

POSITIONS_MM = {"blue": (-1, 21), "orange": (1, 21), "green": (1, 19), "brown": (-1, 19)}
START_MM = np.array([15.0, 15.5, 16.0, 16.5])
BOUNDS_MM = [(12, 24)] * 4
ENDS = {"differential": "150 ohm", "to_reference": "150 ohm"}
STUDY = {
    "line": {"length": "0.5 m", "reference": "plane"},
    "frequency": {"list": ["1 MHz", "10 MHz"]},
    "solver": {"tolerance_on": "quantiles"},
    "cable_type": {
        "pair": {
            "kind": "pair",
            "awg": 24,
            "insulation": {"thickness": "0.2 mm", "permittivity": 2.3},
            "angle": {"uniform": [0, "360 deg"]},
            "twist": {"variation": 0.03, "correlation_length": "0.2 m"},
            "near": ENDS,
            "far": ENDS,
        }
    },
    "cable": [
        {"name": name, "type": "pair", "position": 1e-3 * np.array(position)}
        for name, position in POSITIONS_MM.items()
    ],
    "crosstalk": [{"culprit": a, "victim": b} for a, b in combinations(POSITIONS_MM, 2)],
}


def worst_db(pitches_mm: Iterable[float], seed: int) -> float:
    pitches = {
        f"cable.{name}.twist.pitch": 1e-3 * pitch
        for name, pitch in zip(POSITIONS_MM, pitches_mm, strict=True)
    }
    result = xtalk.run(STUDY, realisations=64, seed=seed, set=pitches)
    near = xtalk.level_db(result).sel(line_end="near")
    return float(near.max(["crosstalk", "frequency"]).quantile(0.95))


simplex = START_MM + np.vstack([np.zeros(4), np.diag([-3, -1.5, 3, 6])])
options = {"maxfev": 30, "initial_simplex": simplex}
best = minimize(worst_db, START_MM, (1,), "Nelder-Mead", bounds=BOUNDS_MM, options=options)

print("Pitches:", ", ".join(f"{pitch:.1f}" for pitch in best.x), "mm")
print(f"The search's own seed: {best.fun:.1f} dB")
print(f"Another seed: {worst_db(best.x, 2):.1f} dB")
print(f"The same for the first guess: {worst_db(START_MM, 2):.1f} dB")
