#!/usr/bin/env python3
"""Runs the GPU's tests and its benchmark, and writes all that they print to one file."""

import argparse
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
STUDIES = [
    CHECKOUT / f"benchmarks/studies/{name}.toml" for name in ("bundle7", "trunk80", "harness160")
]
CARDS = "--query-gpu=name,compute_cap,memory.total,driver_version"
NO_GPU = "no GPU can be used"


def run(command: list[str | Path]) -> tuple[bool, str]:
    """Whether it ran well, and what it printed. A test that finds no GPU has not run well."""
    try:
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
        )
    except OSError as error:
        return False, f"{error}\n"
    return done.returncode == 0 and NO_GPU not in done.stdout, done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of a build with the tests")
    parser.add_argument("report", type=Path, help="the file to write")
    parser.add_argument("studies", type=Path, nargs="*", default=STUDIES, help="those to time")
    options = parser.parse_args()
    program = options.build.resolve() / "xtalk"
    steps: dict[str, list[str | Path]] = {
        "The cards": ["nvidia-smi", CARDS, "--format=csv"],
        "The program": [program, "--version"],
        "The tests": ["ctest", "--test-dir", options.build, "--no-tests=error", "-V"]
        + ["-R", "^(gpu|physics/gpu)$"],
    }
    for study in options.studies:
        benchmark = CHECKOUT / "scripts/benchmark_gpu.py"
        steps[f"Timing {study.stem}"] = [sys.executable, benchmark, study, "--program", program]
    failed = []
    with options.report.open("w") as report:
        for title, command in steps.items():
            print(f"{title} ...", flush=True)
            well, printed = run(command)
            failed += [] if well else [title]
            report.write(f"== {title}: {'done' if well else 'FAILED'}\n{printed}\n")
            report.flush()
    print(f"Wrote {options.report}. Please send it to the project, whatever it says.")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
