"""The impedance matrix of parallel round conductors, each cut into filaments of uniform current."""

from dataclasses import dataclass
from typing import Any

import numpy as np

MU0 = 4e-7 * np.pi
COPPER = 5.8e7
SQUARE_MEAN_DISTANCE = 0.44705  # geometric, of a square from itself, in its side


@dataclass(frozen=True)
class Ring:
    """A copper tube, or with no inner radius a wire."""

    centre: complex
    outer: float
    inner: float = 0


def cells(ring: Ring, size: float) -> tuple[Any, Any]:
    """The centres and areas of nearly square cells."""
    edges = np.linspace(ring.inner, ring.outer, round((ring.outer - ring.inner) / size) + 1)
    centres, areas = [], []
    for low, high in zip(edges[:-1], edges[1:], strict=True):
        count = round(np.pi * (low + high) / size)
        turns = np.exp(2j * np.pi * np.arange(count) / count)
        centres.append(ring.centre + (low + high) / 2 * turns)
        areas.append(np.full(count, np.pi * (high**2 - low**2) / count))
    return np.concatenate(centres), np.concatenate(areas)


def impedances(rings: list[Ring], frequency: float, size: float) -> Any:
    """Per metre, for currents that sum to zero. A conductor's filaments share its voltage."""
    parts = [cells(ring, size) for ring in rings]
    centres, areas = (np.concatenate(column) for column in zip(*parts, strict=True))
    owners = np.repeat(np.eye(len(rings)), [len(own) for own, _ in parts], axis=0)
    distances = np.abs(centres[:, None] - centres) + np.diag(SQUARE_MEAN_DISTANCE * np.sqrt(areas))
    system = np.diag(1 / (COPPER * areas)) - 1j * frequency * MU0 * np.log(distances)
    return np.linalg.inv(owners.T @ np.linalg.solve(system, owners))


def converged_impedances(rings: list[Ring], frequency: float, coarse: float, fine: float) -> Any:
    """Extrapolated to cells of no size, as the error goes with the square of theirs."""
    rough, close = (impedances(rings, frequency, size) for size in (coarse, fine))
    return close + (close - rough) / ((coarse / fine) ** 2 - 1)
