"""Measures whether runs keep what they say of their errors, and writes a Markdown page."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from random_studies import TIGHT_FILL, Draws, Table, as_text

TOLERANCE_DB = 0.5
STUDIES = 25  # of each family
QUANTILE_REALISATIONS = 200
UPPER = [0.5, 0.75, 0.9, 0.95, 0.99, 1.0]


@dataclass(frozen=True)
class Run:
    magnitudes: Any  # as realisation, crosstalk, end, frequency
    frequencies: Any
    stated_db: float


@dataclass(frozen=True)
class Program:
    path: Path
    folder: Path

    def run(self, study: Table, **solver: Any) -> Run:
        text, result = self.folder / "study.toml", self.folder / "study.h5"
        text.write_text(as_text(study | {"solver": solver}), encoding="utf-8")
        options = [f"--output={result}", "--no-report", "--force", "--json"]
        done = subprocess.run([self.path, "run", text, *options], capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(f"xtalk run failed on\n{text.read_text()}\n{done.stderr}")
        stated = json.loads(done.stdout)["numerical_error"]["p99_db"]
        with h5py.File(result) as file:
            return Run(np.abs(file["response"][...]).astype(float), file["frequency"][:], stated)


def errors_db(found: Any, converged: Any, frequencies: Any) -> Any:
    """The measure of docs/accuracy.md, along a last axis of frequency."""
    floor = np.zeros_like(converged)
    near = frequencies[1:] < 1.3 * frequencies[:-1]
    lower = np.minimum(converged[..., :-2], converged[..., 2:])
    floor[..., 1:-1] = np.where(near[:-1] & near[1:], lower / 10, 0)
    miss = np.abs(found - converged)
    return 20 * np.log10(1 + np.where(miss < 1e-14, 0, miss / np.maximum(converged, floor)))


def swept(study: Table, length: float, top: float, points: int) -> Table:
    sweep = {"start": top / 1000, "stop": top, "points": points} if points > 1 else {"list": [top]}
    return study | {"line": {"length": length, "reference": "plane"}, "frequency": sweep}


def apart(draws: Draws) -> Table:
    study = draws.in_a_row([draws.wire() for _ in range(draws.randint(2, 3))], 2e-3)
    return swept(study, draws.between(0.3, 5), draws.between(1e7, 1e9), 31)


def touching(draws: Draws) -> Table:
    cables = [draws.wire(), draws.wire()]
    reach = sum(cable["radius"] + cable["insulation"]["thickness"] for cable in cables)
    for index, cable in enumerate(cables):
        cable["position"] = [index * reach * 1.0001, 1e-3]
    return swept({"cable": cables}, draws.between(1, 300), draws.between(1e6, 1e8), 15)


def long_and_lossy(draws: Draws) -> Table:
    study = draws.in_a_row([draws.wire(), draws.wire()], 2e-3)
    return swept(study, draws.between(50, 500), draws.between(3e7, 5e8), draws.choice([2, 5, 21]))


def at_one_frequency(family: Callable[[Draws], Table]) -> Callable[[Draws], Table]:
    def single(draws: Draws) -> Table:
        study = family(draws)
        return study | {"frequency": {"list": [study["frequency"]["stop"]]}}

    return single


def tight(draws: Draws) -> Table:
    study = draws.bundled([draws.wire() for _ in range(draws.randint(3, 6))], TIGHT_FILL)
    return swept(study, draws.between(0.5, 10), draws.between(1e7, 5e8), 11)


def shielded(draws: Draws) -> Table:
    victim = draws.shielded(draws.wire(), draws.choice(["short", "10 nH", "open"]))
    study = draws.in_a_row([draws.wire(), victim], 4e-3)
    return swept(study, draws.between(0.5, 20), draws.between(1e6, 3e8), 11)


def twisted(draws: Draws) -> Table:
    study = draws.in_a_row([draws.wire(), draws.pair(draws.load)], 3.3e-3)
    return swept(study, draws.between(0.05, 0.15), draws.between(1e7, 1e9), 2)


FAMILIES: dict[str, Callable[[Draws], Table]] = {
    "Wires apart": apart,
    "Touching wires, 1 to 300 m": touching,
    "Lossy lines of 50 to 500 m": long_and_lossy,
    "Touching wires, one frequency": at_one_frequency(touching),
    "Long lossy lines, one frequency": at_one_frequency(long_and_lossy),
    "3 to 6 wires in a tight bundle": tight,
    "A shielded victim": shielded,
    "A twisted victim": twisted,
}


def honesty_row(program: Program, name: str) -> list[str]:
    within = warned = silent = 0
    largest = 0.0
    for seed in range(STUDIES):
        study = FAMILIES[name](Draws(f"{name} {seed}", fixed=True))
        run = program.run(study)
        truth = program.run(study, method="modal", tolerance=0.02)
        errors = errors_db(run.magnitudes, truth.magnitudes, run.frequencies)
        error = float(np.quantile(errors, 0.99, method="higher"))
        largest = max(largest, error)
        within += error <= TOLERANCE_DB
        warned += error > TOLERANCE_DB and run.stated_db > TOLERANCE_DB
        silent += error > TOLERANCE_DB >= run.stated_db
    return [name, str(within), str(warned), str(silent), f"{largest:.2f}"]


def bundle(draws: Draws, cables: list[Table], length: float, top: float) -> Table:
    study = swept(draws.bundled(cables, TIGHT_FILL), length, top, 41)
    study["bundle"]["model"] = "meander"
    return study


def trunk(draws: Draws, kinds: list[Table], counts: list[int], length: float, top: float) -> Table:
    cables = [kind | {"count": count} for kind, count in zip(kinds, counts, strict=True)]
    return bundle(draws, cables, length, top) | {"crosstalk": [{"culprit": "a1", "victim": "b1"}]}


def wires(draws: Draws, count: int) -> list[Table]:
    return [draws.wire() for _ in range(count)]


def pairs(draws: Draws, count: int) -> list[Table]:
    return [draws.pair(draws.load) for _ in range(count)]


def thick(draws: Draws, radius: float) -> Table:
    return draws.wire() | {"radius": radius}


def forked(draws: Draws) -> Table:
    """A trunk with two branches. Each kind of cable runs between two of the three ends."""
    kinds = [draws.wire(), draws.pair(draws.load), thick(draws, 1.2e-3), *wires(draws, 2)]
    study = trunk(draws, kinds, [4, 2, 2, 8, 6], 1, 1.5e8)
    del study["line"]["length"]
    study["segment"] = [
        {"name": end, "from": end, "to": "fork", "length": draws.uniform(0.3, 0.8)}
        for end in ("box", "left", "right")
    ]
    routes = [
        ("box", "left"),
        ("box", "right"),
        ("right", "left"),
        ("box", "left"),
        ("box", "right"),
    ]
    for cable, (start, end) in zip(study["cable"], routes, strict=True):
        cable |= {"from": start, "to": end}
    return study


# The planner's rules were set with these in view.
TUNING_STUDIES: dict[str, Callable[[Draws], Table]] = {
    "Twelve wires, 2 m, to 300 MHz": lambda d: bundle(d, wires(d, 12), 2, 3e8),
    "A wire into a pair, among four wires": lambda d: bundle(
        d, wires(d, 1) + pairs(d, 1) + wires(d, 4), 0.8, 2e8
    ),
    "Three pairs, to 1 GHz": lambda d: bundle(d, pairs(d, 3), 0.5, 1e9),
    "A wire into a shielded wire, among three": lambda d: bundle(
        d, [d.wire(), d.shielded(d.wire(), "10 nH"), *wires(d, 3)], 1.5, 1e8
    ),
    "Two pairs side by side, 3 m": lambda d: swept(d.in_a_row(pairs(d, 2), 3.3e-3), 3, 1e8, 41),
    "A pair into a wire, among two": lambda d: bundle(d, pairs(d, 1) + wires(d, 3), 1, 5e8),
    "Forty-five wires, 1.5 m, to 250 MHz": lambda d: bundle(d, wires(d, 45), 1.5, 2.5e8),
    "Five pairs among eight wires, to 400 MHz": lambda d: bundle(
        d, pairs(d, 5) + wires(d, 8), 0.7, 4e8
    ),
    "A hundred wires of four kinds, 1.2 m, to 150 MHz": lambda d: trunk(
        d, wires(d, 4), [10, 40, 30, 20], 1.2, 1.5e8
    ),
    "A wire into a pair, of 34 wires and 6 pairs": lambda d: trunk(
        d, wires(d, 1) + pairs(d, 1) + wires(d, 1), [10, 6, 24], 0.6, 2e8
    ),
    "A pair into a pair, of 8 pairs and 36 wires": lambda d: trunk(
        d, pairs(d, 2) + wires(d, 2), [4, 4, 24, 12], 0.5, 1e8
    ),
    "A thick cable into a wire, of 2 among 34": lambda d: trunk(
        d, [thick(d, 2.5e-3), *wires(d, 2)], [2, 14, 20], 1, 2e8
    ),
    "A wire into a shielded wire, of 3 among 30": lambda d: trunk(
        d, [d.wire(), d.shielded(d.wire(), "10 nH"), d.wire()], [12, 3, 18], 1, 1e8
    ),
    "A wire into a shielded wire, of 4 among 40": lambda d: trunk(
        d, [d.wire(), d.shielded(d.wire(), "20 nH"), d.wire()], [15, 4, 25], 0.9, 1.5e8
    ),
}

# A study that leads to a change in those rules moves from here to there.
FRESH_STUDIES: dict[str, Callable[[Draws], Table]] = {
    "Twenty wires, 3 m, to 120 MHz": lambda d: bundle(d, wires(d, 20), 3, 1.2e8),
    "Seventy wires of three kinds, 0.8 m, to 300 MHz": lambda d: trunk(
        d, wires(d, 3), [20, 20, 30], 0.8, 3e8
    ),
    "Four pairs, 0.9 m, to 600 MHz": lambda d: bundle(d, pairs(d, 4), 0.9, 6e8),
    "A wire into a pair, of 28 wires and 5 pairs": lambda d: trunk(
        d, wires(d, 1) + pairs(d, 1) + wires(d, 1), [12, 5, 16], 0.7, 1.5e8
    ),
    "A thick cable into a pair, among ten wires": lambda d: bundle(
        d, [thick(d, 1.8e-3), *pairs(d, 1), *wires(d, 10)], 0.8, 2e8
    ),
    "A wire into a wire, of 40 round 3 thick cables": lambda d: trunk(
        d, [*wires(d, 2), thick(d, 2e-3)], [16, 24, 3], 1.2, 1.5e8
    ),
    "A wire into a shielded pair, among eight wires": lambda d: bundle(
        d, [d.wire(), d.shielded(d.pair(d.load), "5 nH"), *wires(d, 8)], 0.8, 1e8
    ),
    "A wire into a shielded wire, of 2 among 26": lambda d: trunk(
        d, [d.wire(), d.shielded(d.wire(), "15 nH"), d.wire()], [10, 2, 16], 1.1, 1.2e8
    ),
    "A wire into a pair, in a forked harness of 22 cables": forked,
}


def quantile_row(program: Program, name: str, make: Callable[[Draws], Table]) -> list[str]:
    study = make(Draws(name, fixed=False))
    study["monte_carlo"] = {"realisations": QUANTILE_REALISATIONS}
    run = program.run(study, tolerance_on="quantiles")
    fine = program.run(study, tolerance=0.1)
    found, converged = (np.quantile(each.magnitudes, UPPER, axis=0) for each in (run, fine))
    errors = np.abs(20 * np.log10(found / converged))
    share = np.floor(1000 * np.mean(errors <= TOLERANCE_DB)) / 10
    values = errors_db(program.run(study).magnitudes, fine.magnitudes, fine.frequencies)
    figures = (np.quantile(errors, 0.99), run.stated_db, np.quantile(values, 0.99))
    return [name, f"{share:.1f}", *(f"{figure:.2f}" for figure in figures)]


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def quantile_table(program: Program, studies: dict[str, Callable[[Draws], Table]]) -> str:
    return table(
        ["Study", "Within the tolerance (%)", "99 % of the errors (dB)", "The run states (dB)"]
        + ['With `"values"`: 99 % of the values (dB)'],
        [quantile_row(program, name, make) for name, make in studies.items()],
    )


def page(program: Program) -> str:
    honesty = table(
        ["Family", "Within", "Outside, and says so", "Outside, and silent", "Largest error (dB)"],
        [honesty_row(program, name) for name in FAMILIES],
    )
    return f"""# The numerical error, measured

Written by `make validation`.
[The tolerance and the error check](../docs/accuracy.md) gives the measure.

## Against the reference solver

{STUDIES} seeded studies of each family are solved at the default {TOLERANCE_DB} dB, and by
`modal` at 0.02 dB. A study's error is that which 99 % of its values stay within.

{honesty}

## With the tolerance on the quantiles

The same {QUANTILE_REALISATIONS} realisations are solved with `tolerance_on = "quantiles"`, and
with every value held to 0.1 dB. The 50, 75, 90, 95 and 99 % quantiles and the maximum are compared
at each end and frequency. The last column holds a default run against the same fine one.

### Studies that played no part in tuning the planner

{quantile_table(program, FRESH_STUDIES)}

### Studies that did

{quantile_table(program, TUNING_STUDIES)}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the built xtalk")
    parser.add_argument("page", type=Path, help="the Markdown file to write")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        text = page(Program(arguments.program.resolve(), Path(folder)))
    arguments.page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
