#!/usr/bin/python3
"""Measures speed, memory and accuracy, and writes results/performance.md. Needs an idle machine."""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build"
BUNDLE = ROOT / "benchmarks/studies/bundle7.toml"
HEADLINE = "^(baseline|whole|kernel|stage|instruction_set|two_wires)"
FRESH_SEED = 9001
FRESH_REALISATIONS = 100

Row = list[str]
Timings = dict[str, dict[str, Any]]


@dataclass
class Run:
    seconds: dict[str, float]
    megabytes: float


def time_benchmarks(pattern: str, repetitions: int, seconds: float) -> Timings:
    """The fastest repetition of each benchmark, with its seconds for one realisation."""
    output = subprocess.check_output(
        [
            str(BUILD / "benchmarks/xtalk_benchmarks"),
            f"--benchmark_filter={pattern}",
            f"--benchmark_repetitions={repetitions}",
            "--benchmark_enable_random_interleaving=true",
            f"--benchmark_min_time={seconds}",
            "--benchmark_format=json",
        ]
    )
    runs: dict[str, list[dict[str, Any]]] = {}
    for run in json.loads(output)["benchmarks"]:
        if run["run_type"] == "iteration":
            run["seconds"] = 1 / run["items_per_second"]
            runs.setdefault(run["name"].removesuffix("/real_time"), []).append(run)
    for each in runs.values():
        each.sort(key=lambda run: run["seconds"])
        each[0]["median"] = each[len(each) // 2]["seconds"]
    return {name: each[0] for name, each in runs.items()}


def run_study(study: Path, result: Path, *options: str) -> Run:
    command = [str(BUILD / "xtalk"), "run", str(study), "-o", str(result), "--device", "cpu"]
    with subprocess.Popen(
        [*command, "--force", "--quiet", "--json", *options], stdout=subprocess.PIPE
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    print(study.name, *options, file=sys.stderr)
    if status != 0:
        sys.exit(f"xtalk failed on {study.name}")
    return Run(json.loads(output)["seconds"], usage.ru_maxrss * 1024 / 1e6)


def errors_on_a_fresh_seed(result: Path) -> list[float]:
    """The error of each value at the default tolerance, against a run at 0.01 dB."""
    levels = []
    for tolerance in ("0.5 dB", "0.01 dB"):
        options = ["--seed", str(FRESH_SEED), "--realisations", str(FRESH_REALISATIONS)]
        run_study(BUNDLE, result, *options, "--no-report", "--set", f"solver.tolerance={tolerance}")
        with h5py.File(result) as file:
            levels.append(np.abs(file["response"][...]))
    found, converged = levels
    padded = np.pad(converged, [(0, 0)] * 3 + [(1, 1)])
    scale = np.maximum(converged, np.maximum(padded[..., :-2], padded[..., 2:]) / 10)
    return list((20 * np.log10(1 + np.abs(found - converged) / scale)).ravel())


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def table(title: str, header: Row, rows: list[Row]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def speed_rows(timings: Timings) -> list[Row]:
    def ratio(slow: str, fast: str) -> float:
        return float(timings[slow]["seconds"] / timings[fast]["seconds"])

    cascade, peak = (timings[f"kernel/{name}"]["flops"] / 1e9 for name in ("cascade", "fma_peak"))
    widths = "not measured: no AVX-512 here"
    if "instruction_set/AVX-512" in timings:
        widths = f"{ratio('instruction_set/AVX-512', 'instruction_set/AVX2'):.2f}"
    return [
        ["`mtl` against the baseline, one core", f"{ratio('baseline', 'whole/bundle7'):.0f} times"],
        ["The same with thin-wire fields", f"{ratio('baseline', 'whole/thin_wire'):.0f} times"],
        [
            "The cascade kernel against the FMA peak",
            f"{100 * cascade / peak:.0f} % ({cascade:.0f} of {peak:.0f} GFLOP/s)",
        ],
        ["Two threads against one", f"{ratio('whole/bundle7', 'whole/two_threads'):.2f} times"],
        ["AVX2 against AVX-512", widths],
        [
            "Two uniform wires, `mtl` against `modal`",
            f"{ratio('two_wires/modal', 'two_wires/mtl'):.1f} times",
        ],
    ]


def run_rows(result: Path) -> list[Row]:
    whole = run_study(BUNDLE, result)
    overhead = sum(whole.seconds[part] for part in ("writing", "statistics", "report"))
    cheap = ["--method", "lf", "--set", "solver.cross_section=thin-wire"]
    cheap += ["--set", "solver.sections=20"]
    # Short runs on both sides of the long one, since a shared machine's speed drifts.
    counts = ["10000"] * 3 + ["100000"] + ["10000"] * 3
    few = [run_study(BUNDLE, result, *cheap, "--realisations", count) for count in counts]
    many = few.pop(3)
    few_seconds = statistics.mean(run.seconds["total"] for run in few)
    harness = run_study(BUNDLE.with_stem("harness160"), result, "--realisations=1", "--threads=1")
    errors = errors_on_a_fresh_seed(result)
    return [
        ["10,000 realisations on every core", duration(whole.seconds["total"])],
        [
            "Of which planning and the error check",
            duration(whole.seconds["planning"] + whole.seconds["error_check"]),
        ],
        ["Writing, statistics and report", f"{100 * overhead / whole.seconds['total']:.1f} %"],
        ["Peak memory of that run", f"{whole.megabytes:.0f} MB"],
        [
            "Peak memory at 10,000 and 100,000 realisations (thin-wire `lf`, the same file)",
            f"{few[0].megabytes:.0f} and {many.megabytes:.0f} MB",
        ],
        [
            "Time at 100,000 against 10,000",
            f"{many.seconds['total'] / few_seconds:.1f} times",
        ],
        [
            f"Error against 0.01 dB, {FRESH_REALISATIONS} realisations of "
            "another seed: median, 99 %",
            f"{statistics.median(errors):.3f} and {np.quantile(errors, 0.99):.2f} dB",
        ],
        [
            "harness160 on one core: planning, error check, peak memory",
            f"{duration(harness.seconds['planning'])}, {duration(harness.seconds['error_check'])}, "
            f"{harness.megabytes:.0f} MB",
        ],
    ]


def timing_rows(timings: Timings) -> list[Row]:
    def order(name: str) -> tuple[str, float, str]:
        group, _, case = name.partition("/")
        return group, float(case) if case[:1].isdigit() else 0, case

    return [
        [
            f"`{name}`",
            duration(timings[name]["seconds"]),
            duration(timings[name]["median"]),
            timings[name].get("label", ""),
        ]
        for name in sorted(timings, key=order)
        if not name.startswith("kernel/")
    ]


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {len(os.sched_getaffinity(0))} cores"


def main() -> None:
    timings = time_benchmarks(HEADLINE, 9, 1.0) | time_benchmarks("-" + HEADLINE, 3, 0.1)
    with tempfile.TemporaryDirectory() as folder:
        runs = run_rows(Path(folder) / "result.h5")
    page = [
        "# Measured performance\n\n"
        f"Written by `make benchmark` on {hardware()}.\n"
        "[docs/performance.md](../docs/performance.md) gives the method.\n",
        table("Speed on bundle7", ["Figure", "Measured"], speed_rows(timings)),
        table("Whole runs", ["Figure", "Measured"], runs),
        table("One realisation", ["Benchmark", "Fastest", "Median", "Plan"], timing_rows(timings)),
    ]
    (ROOT / "results/performance.md").write_text("\n".join(page))
    print(*page, sep="\n")


if __name__ == "__main__":
    main()
