"""Times a sweep of a small study: as calls of xtalk.run, and as processes of the program.

Usage: python scripts/benchmark_python.py [PROGRAM [COUNT]], with a Python that has the package.
The processes write their files, and no report, in a temporary folder, which TMPDIR chooses.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import xtalk

STUDY = Path(__file__).resolve().parent.parent / "benchmarks/studies/two_fixed_wires.toml"
ROUNDS = 10  # the two take turns, so that they meet the same load on the machine


def main(program: str = "xtalk", count: str = "1000") -> None:
    warnings.simplefilter("ignore", xtalk.StudyWarning)
    calls = processes = 0.0
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "result.h5")
        for lengths in np.array_split(np.linspace(0.5, 2, int(count)), ROUNDS):
            start = time.perf_counter()
            for length in lengths:
                result = xtalk.run(STUDY, set={"line.length": length}, device="cpu")
            calls += time.perf_counter() - start

            start = time.perf_counter()
            for length in lengths:
                options = ["--set", f"line.length={length}", "--device", "cpu", "--no-report"]
                command = [program, "run", str(STUDY), "-o", str(file), "--force", *options]
                subprocess.run(command, check=True, capture_output=True)
            processes += time.perf_counter() - start
            if not xtalk.open(file).equals(result):
                sys.exit("The call and the process gave different results.")
    print(f"{count} calls: {calls:.2f} s")
    print(f"{count} processes: {processes:.2f} s, or {processes / calls:.1f} times as long")


if __name__ == "__main__":
    main(*sys.argv[1:])
