"""Seeded random harnesses that are electrically short, against ngspice's answer for the same
network with each segment as a few lumped cells."""

import itertools
import os

import h5py
import numpy as np
import pytest
from spice_support import ngspice

CELLS = 4
WIRES = 5
PLACES = 5
ELEMENTS = {"R": ("ohm", 5, 500), "L": ("H", 1e-6, 1e-4), "C": ("F", 1e-10, 1e-8)}


class Network:
    """Writes one random network twice: as a study, and as SPICE elements."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.study = []
        self.elements = []
        self.numbers = itertools.count()
        # A tree of segments that point either way, and one more that closes a loop.
        pairs = [(int(self.random.integers(place)), place) for place in range(1, PLACES)]
        pairs.append(
            self.pick([p for p in itertools.combinations(range(PLACES), 2) if p not in pairs])
        )
        self.segments = [pair[:: self.pick([1, -1])] for pair in pairs]
        self.routes = [self.walk() for _ in range(WIRES)]
        for wire in range(WIRES):
            self.add_wire(wire)
        for segment in range(len(self.segments)):
            self.add_segment(segment)
        self.parts = {}
        ends = [f"w{wire}.{end}" for wire in range(WIRES) for end in ("near", "far")]
        ends = self.random.permutation(ends).tolist()
        self.add_part("splice", ends[0], ends[1], short=True)
        self.add_part("splice2", ends[1], ends[2], short=True)
        for index, node in enumerate([ends[2], ends[3], "reference"]):
            self.add_part(f"star{index}", node, "hub")
        self.add_part("link", "hub", "tap")
        self.add_part("tail", "tap", ends[4])
        self.add_part("across", ends[5], ends[6])

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def walk(self):
        """The places of a route that visits none twice."""
        route = [int(self.random.integers(PLACES))]
        for _ in range(self.random.integers(2, 5)):
            onward = [p for s in self.segments if route[-1] in s for p in s if p not in route]
            route += [self.pick(onward)] if onward else []
        return route

    def element(self, kind, first, second, value):
        self.elements.append(f"{kind}{next(self.numbers)} {first} {second} {value:.17g}")
        return self.elements[-1].split()[0]

    def impedance(self, name, first, second, short=False):
        """Adds a branch behind the source V`name`, and returns its impedance in TOML."""
        start = second if short else f"{name}_start"
        self.elements.append(f"V{name} {first} {start} DC 0 AC 0")
        if short:
            return '"short"'
        shape = self.pick(["series", "parallel"])
        middle = f"{name}_middle"
        nodes = [(start, middle), (middle, second)] if shape == "series" else [(start, second)] * 2
        texts = []
        for kind, ends in zip(["R", self.pick("RLC")], nodes, strict=True):
            unit, low, high = ELEMENTS[kind]
            value = np.exp(self.random.uniform(np.log(low), np.log(high)))
            self.element(kind, *ends, value)
            texts.append(f'"{value:.17g} {unit}"')
        return f"{{ {shape} = [{', '.join(texts)}] }}"

    def node(self, name):
        wire, _, end = name.partition(".")
        if end:
            return f"{wire}_p{self.routes[int(wire[1:])][0 if end == 'near' else -1]}"
        return "0" if name == "reference" else name

    def add_wire(self, wire):
        first, *_, last = (f"p{place}" for place in self.routes[wire])
        legs = [f"s{self.segment_of(*leg)}" for leg in itertools.pairwise(self.routes[wire])]
        self.study += ["[[cable]]", f'name = "w{wire}"', f'from = "{first}"', f'to = "{last}"']
        self.study.append(f"via = {legs}")
        for end in ("near", "far"):
            impedance = self.impedance(f"w{wire}_{end}", self.node(f"w{wire}.{end}"), "0")
            self.study.append(f"{end} = {impedance}")

    def segment_of(self, one, other):
        return next(i for i, ends in enumerate(self.segments) if set(ends) == {one, other})

    def add_segment(self, segment):
        start, end = self.segments[segment]
        wires = [
            wire
            for wire, route in enumerate(self.routes)
            if any(self.segment_of(*leg) == segment for leg in itertools.pairwise(route))
        ]
        if not wires:
            return
        size = len(wires)
        length = self.random.uniform(0.1, 0.5)
        spread = self.random.uniform(0.1, 1, (size, size))
        henries = 2e-7 * (spread @ spread.T + np.eye(size))
        branches = self.random.uniform(2e-12, 3e-11, (size, size))
        branches += branches.T  # on the diagonal, to the reference
        farads = np.diag(branches.sum(axis=1) + branches.diagonal()) - branches
        ohms = self.random.uniform(0.05, 1, size)
        matrices = {"inductance": henries, "capacitance": farads, "resistance": np.diag(ohms)}
        self.study += ["[[segment]]", f'name = "s{segment}"', f'from = "p{start}"']
        self.study += [f'to = "p{end}"', f"length = {length}"]
        self.study += [f"matrices.{key} = {value.tolist()}" for key, value in matrices.items()]

        step = length / CELLS
        stops = [f"p{start}", *(f"s{segment}_{cell}" for cell in range(1, CELLS)), f"p{end}"]
        for left, right in itertools.pairwise(stops):
            coils = []
            for row, wire in enumerate(wires):
                middle = f"m{next(self.numbers)}"
                self.element("R", f"w{wire}_{left}", middle, ohms[row] * step)
                coils.append(
                    self.element("L", middle, f"w{wire}_{right}", henries[row, row] * step)
                )
            for i, j in itertools.combinations_with_replacement(range(size), 2):
                for stop in (left, right):
                    other = "0" if i == j else f"w{wires[j]}_{stop}"
                    self.element("C", f"w{wires[i]}_{stop}", other, branches[i, j] * step / 2)
                if i != j:
                    factor = henries[i, j] / np.sqrt(henries[i, i] * henries[j, j])
                    self.element("K", coils[i], coils[j], factor)

    def add_part(self, name, first, second, short=False):
        self.parts[name] = (self.node(first), self.node(second))
        impedance = self.impedance(name, *self.parts[name], short)
        self.study += ["[[part]]", f'name = "{name}"', f'between = ["{first}", "{second}"]']
        self.study.append(f"impedance = {impedance}")

    def probes(self, victim, quantity):
        """What ngspice calls the victim's near and far values."""
        if victim not in self.parts:
            return [f"v({self.node(f'{victim}.{end}')})" for end in ("near", "far")]
        voltage = "-".join(f"v({node})" if node != "0" else "0" for node in self.parts[victim])
        return [f"i(V{victim})" if quantity == "current" else f"({voltage})"] * 2


@pytest.mark.parametrize("seed", range(8))
def test_a_short_random_network_agrees_with_ngspice(xtalk, seed):
    network = Network(seed)
    victims = [(f"w{wire}", "voltage") for wire in range(WIRES)]
    victims += [("link", "voltage"), ("tail", "current"), ("splice", "current")]
    probes = [probe for victim in victims for probe in network.probes(*victim)]
    drives = {"w0_near": ("w0", "near"), "w1_far": ("w1", "far"), "star1": ("star1", "near")}
    expected = []
    for source, (culprit, end) in drives.items():
        elements = [
            line.replace("AC 0", "AC 1") if line.startswith(f"V{source} ") else line
            for line in network.elements
        ]
        frequencies, values = ngspice(xtalk.folder, elements, "ac dec 2 1e3 1e6", probes)
        expected.append(values)
        for victim, quantity in victims:
            network.study += ["[[crosstalk]]", f'name = "{source}_{victim}"']
            network.study += [f'culprit = "{culprit}"', f'victim = "{victim}"']
            network.study += [f'driven_at = "{end}"', f'quantity = "{quantity}"']

    head = [f"frequency.list = {frequencies.tolist()}", 'solver.tolerance = "0.001 dB"']
    (xtalk.folder / "study.toml").write_text("\n".join(head + network.study))
    device = os.environ.get("XTALK_TEST_DEVICE", "cpu")
    xtalk("run", "study.toml", "-o", "run.h5", "--device", device, "--no-report")
    with h5py.File(xtalk.folder / "run.h5") as result:
        response = result["response"][0].reshape(-1, len(frequencies))
    assert response == pytest.approx(np.concatenate(expected), rel=1e-3, abs=1e-12)

    # The program's own netlist has these parts, splices and sources too.
    stated = xtalk.json("replay", "run.h5", "--spice", "harness.cir", "--tolerance", 0.01)["spice"]
    assert stated["worst_error_db"] < 0.05
