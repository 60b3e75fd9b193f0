"""Runs ngspice in a test's folder."""

import subprocess

import numpy as np


def ngspice(folder, elements, analysis, probes):
    """The sweep, and a row for each probe."""
    # With its usual threshold for pivots, ngspice is slow to order a ladder.
    lines = ["bench", *elements, ".options noopac pivrel=1e-7 indverbosity=1", ".control"]
    lines += ["set numdgt=15", analysis, "wrdata probes.txt " + " ".join(probes), "quit", ".endc"]
    (folder / "bench.cir").write_text("\n".join([*lines, ".end", ""]))
    (folder / "probes.txt").unlink(missing_ok=True)
    done = subprocess.run(
        ["ngspice", "-n", "-b", "bench.cir"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=300,
    )
    complaints = ["singular", "not positive definite", "error", "too small", "aborted"]
    assert not [word for word in complaints if word in done.stderr.lower()], done.stderr[:2000]
    table = np.loadtxt(folder / "probes.txt", ndmin=2).T
    if analysis.startswith("ac"):
        return table[0], table[1::3] + 1j * table[2::3]
    return table[0], table[1::2]
