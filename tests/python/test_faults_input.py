"""Inputs that invite a slip, and those of data sheets. Each file opens with what is right."""

import math
import shutil

import h5py
import pytest

COPPER = 5.8e7


@pytest.fixture
def faults(checkout):
    return checkout / "tests" / "data" / "faults"


def level_db(xtalk, study, *overrides):
    """At the near and the far end, for the first frequency."""
    settings = [word for override in overrides for word in ("--set", override)]
    xtalk("run", study, "-o", "out.h5", "--force", *settings)
    with h5py.File(xtalk.folder / "out.h5") as file:
        return [20 * math.log10(abs(value)) for value in file["response"][0, 0, :, 0]]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("awg-fraction", ['awg of cable "a"', 'area = "0.5 mm2"']),
        ("conductivity-bare", ['conductivity of cable "a"', "read as 58 S/m", '"58 MS/m"']),
        ("conductivity-milli", ['conductivity of cable "a"', "read as 0.058 S/m", '"58 MS/m"']),
        ("conductivity-resistivity", ["read as 1.72e-08 S/m", "resistivity", '"58.1 MS/m"']),
        ("matrices-bare", ["inductance", '"860 nH/m"', "capacitance", '"13 pF/m"']),
        # The odd mode: 1 / (c sqrt(220 nH/m x 11 pF/m)) = 2.144.
        ("matrices-faster-than-light", ["inductance", "capacitance", "2.14 times the speed"]),
        ("short-row", ["short-row.csv:2:1", '"motor"', '"far"']),
        ("thousands-point", ["thousands-point.csv:3:12", "thousands-point.csv:3:18", "Write 1000"]),
    ],
)
def test_a_slip_runs_with_a_warning_that_names_it(xtalk, faults, name, words):
    warnings = xtalk("run", faults / f"{name}.toml", "-o", "out.h5").stderr
    for word in words:
        assert word in warnings


@pytest.mark.parametrize(
    ("name", "remedies", "near_db"),
    [
        ("conductivity-bare", ["cable.a.conductivity=58 MS/m"], -52.9),
        ("thousands-point", ["cable.b.near=1000", "cable.b.far=1000"], -47.6),
        (
            "matrices-bare",
            [
                "matrices.inductance=[['860 nH/m', '30 nH/m'], ['30 nH/m', '860 nH/m']]",
                "matrices.capacitance=[['13 pF/m', '-0.45 pF/m'], ['-0.45 pF/m', '13 pF/m']]",
            ],
            -146.2,
        ),
    ],
)
def test_the_remedy_of_a_warning_gives_what_was_meant(xtalk, faults, name, remedies, near_db):
    assert level_db(xtalk, faults / f"{name}.toml", *remedies)[0] == pytest.approx(near_db, abs=0.1)


@pytest.mark.parametrize(
    ("name", "ohms"),
    [
        ("size-area", 1 / (COPPER * 0.5e-6)),
        ("size-strands", 1 / (COPPER * 7 * math.pi * 0.1e-3**2)),
        ("wire-resistance", 0.039),
    ],
)
def test_a_size_from_a_data_sheet_gives_its_resistance(xtalk, faults, name, ohms):
    matrices = xtalk.json("matrices", faults / f"{name}.toml")
    assert matrices["R"][0][0] == pytest.approx(ohms, rel=1e-3)
    assert xtalk.json("check", faults / f"{name}.toml")["warnings"] == []


def test_an_exported_list_gives_what_a_plain_one_does(xtalk, faults):
    exported = faults / "list-as-exported.toml"
    shutil.copy(exported, xtalk.folder / "plain.toml")
    radii = [math.sqrt(mm2 * 1e-6 / math.pi) for mm2 in (1.5, 0.35, 0.5)]
    (xtalk.folder / "list-as-exported.csv").write_text(
        "name,radius,x,y,near,far\n"
        f"motor,{radii[0]},0,0.012,0.5,4.7\n"
        f"sensor,{radii[1]},0.004,0.012,50,4700\n"
        f"third,{radii[2]},0.008,0.012,50,7\n"
    )
    changed = level_db(xtalk, exported, 'cable."X1.3".far=7')
    assert changed == pytest.approx(level_db(xtalk, "plain.toml"), abs=1e-3)
    assert xtalk.json("check", exported)["warnings"] == []


def test_zero_hertz_couples_through_the_shared_return(xtalk, faults):
    assert level_db(xtalk, faults / "zero-hertz.toml") == pytest.approx([-75.3, -75.3], abs=0.05)


def test_a_study_at_zero_hertz_has_matrices_and_an_explanation(xtalk, faults):
    study = faults / "zero-hertz.toml"
    shared_ohms = 1 / (COPPER * math.pi * 0.4e-3**2)
    assert xtalk.json("matrices", study)["R"][0][1] == pytest.approx(shared_ohms, rel=1e-3)
    assert "Common impedance" in xtalk("explain", study).stdout


def test_zero_hertz_is_refused_where_a_conductor_floats(xtalk, faults):
    capacitors = ["--set", "cable.b.near=1 nF", "--set", "cable.b.far=1 nF"]
    assert '"b" floats' in xtalk.refusal("check", faults / "zero-hertz.toml", *capacitors)


def test_the_summary_names_an_end_that_is_open_by_default(xtalk, faults):
    summary = xtalk("run", faults / "short-row.toml", "-o", "out.h5").stdout
    assert "Open, as the study gives no termination: motor.far." in summary
