"""xtalk explain: its formulas against hand calculations and the full solution."""

import math
import random

import pytest
from pytest import approx

MU0 = 4e-7 * math.pi
LIGHT = 299792458.0


def decibels(value):
    return 20 * math.log10(abs(value))


@pytest.fixture
def explain(xtalk, checkout):
    def run(study, *settings, options=()):
        path = checkout / "configs" / "papers" / f"{study}.toml"
        return xtalk.json("explain", path, *(f"--set={setting}" for setting in settings), *options)

    return run


def test_two_wires_have_the_textbook_parts_at_each_end(explain):
    loads = ("culprit.near=10", "culprit.far=200", "victim.near=50", "victim.far=1000")
    answer = explain(
        "no_shield", *(f"cable.{load}" for load in loads), options=["--frequency=1kHz"]
    )
    own = MU0 / (2 * math.pi) * math.log(2 * 1.67 / 0.16)
    mutual = MU0 / (4 * math.pi) * math.log(1 + (2 * 1.67 / 10) ** 2)
    capacitance = mutual / (own**2 - mutual**2) / LIGHT**2
    omega_length = 2 * math.pi * 1e3 * 2
    for end, load in (("near", 50), ("far", 1000)):
        for formula in answer[end]["formulas"].values():
            inductive = omega_length * mutual / 200 * load / 1050
            assert formula["inductive_db"] == approx(decibels(inductive), abs=0.01)
            capacitive = omega_length * capacitance * 50 * 1000 / 1050
            assert formula["capacitive_db"] == approx(decibels(capacitive), abs=0.01)
            assert formula["common_impedance_db"] is None
            assert formula["level_db"] == approx(answer[end]["level_db"], abs=0.01)


def test_a_shared_return_wire_couples_by_its_resistance(xtalk, checkout):
    study = (checkout / "configs/papers/no_shield.toml").read_text()
    study = study.replace('reference = "plane"', 'reference = "wire"\nreference_wire = "back"')
    study += '[[cable]]\nname = "back"\nposition = ["5 mm", 0]\nradius = "0.2 mm"\n'
    (xtalk.folder / "s.toml").write_text(study)
    near = xtalk.json("explain", "s.toml")["near"]
    resistance = 2 / (5.8e7 * math.pi * 0.2e-3**2)
    parts = near["formulas"]["first_order"]
    assert parts["common_impedance_db"] == approx(decibels(resistance / 200), abs=0.05)
    assert parts["level_db"] == approx(near["level_db"], abs=0.05)
    assert near["exponents"]["frequency"]["common_impedance"] == approx(0, abs=0.01)
    assert "largest part is the common-impedance one" in xtalk("explain", "s.toml").stdout


def random_study(seed):
    """Three cables of any kind, with any terminations and any sort of crosstalk."""
    pick = random.Random(seed).choice
    loads = ['"50 ohm"', '"3 kohm"', '"open"', '"short"', '"100 pF"', '"1 uH"']
    loads.append('{ parallel = ["1 kohm", "47 pF"] }')
    text = '[line]\nlength = "1 m"\n[frequency]\nlist = ["1 kHz"]\n'
    text += '[solver]\ncross_section = "thin-wire"\n'
    circuits = []
    for name, x in (("a", 0), ("b", 12), ("c", 6)):
        text += f'[[cable]]\nname = "{name}"\nradius = "0.3 mm"\n'
        text += f'position = ["{x} mm", "{pick([5, 9])} mm"]\n'
        is_pair = pick([False, True])
        circuits.append(pick([name, f"{name}.common"]) if is_pair else name)
        text += 'kind = "pair"\nspacing = "1.5 mm"\nangle = "20 deg"\n' if is_pair else ""
        text += pick(["", "", 'shields = [{ radius = "1.5 mm", resistance = "20 mohm/m" }]\n'])
        for end in ("near", "far"):
            choices = loads[:2] if (name, end) == ("a", "near") else loads
            load = pick(choices)
            if is_pair:
                load = f"{{ differential = {load}, to_reference = {pick(choices)} }}"
            text += f"{end} = {load}\n"
    text += f'[[crosstalk]]\nname = "x"\nculprit = "{circuits[0]}"\nvictim = "{circuits[1]}"\n'
    return text + f'quantity = "{pick(["voltage", "current"])}"\n'


def test_first_order_holds_on_a_short_line_for_any_terminations(xtalk):
    compared = 0
    for seed in range(40):
        (xtalk.folder / "s.toml").write_text(random_study(seed))
        answer = xtalk.json("explain", "s.toml")
        for end in (answer["near"], answer["far"]):
            # Weaker levels are those of second order, or of an end that is shorted or open.
            if end["level_db"] is not None and end["level_db"] > -150:
                compared += 1
                first = end["formulas"]["first_order"]["level_db"]
                assert first == approx(end["level_db"], abs=0.2), f"seed {seed}"
    assert compared >= 10


@pytest.mark.parametrize(
    ("load", "quantity"),
    [("short", "voltage"), ("1 uH", "voltage"), ("open", "current"), ("20 pF", "current")],
)
def test_the_line_counts_in_the_divisor_beside_a_load_that_vanishes(explain, load, quantity):
    settings = (f"cable.culprit.far={load}", f"crosstalk.wire_to_wire.quantity={quantity}")
    near = explain("no_shield", *settings)["near"]
    assert near["formulas"]["first_order"]["level_db"] == approx(near["level_db"], abs=0.05)


def test_a_bonded_shield_leaves_no_capacitive_part(explain):
    near = explain("one_shield")["near"]
    assert near["formulas"]["first_order"]["capacitive_db"] is None
    assert near["exponents"]["height"]["capacitive"] is None


def test_first_order_follows_an_unevenly_loaded_shielded_pair(xtalk, reference):
    study = reference / "shielded_pair.toml"
    near = xtalk.json("explain", study, "--set=solver.physics=classic")["near"]
    assert near["formulas"]["first_order"]["level_db"] == approx(near["level_db"], abs=0.1)


def test_first_order_follows_twist_and_a_short_culprit(explain):
    settings = ("cable.culprit.extent=[0.21, 0.9]", "solver.cross_section=multipole")
    near = explain("twisted_over_plane", *settings, options=["--crosstalk=differential"])["near"]
    assert near["formulas"]["first_order"]["level_db"] == approx(near["level_db"], abs=0.1)


def test_a_formula_is_1_db_off_where_it_stops_holding(explain):
    formula = explain("pairs_over_plane")["near"]["formulas"]["first_order"]
    edge = formula["holds_to_hz"]
    at_edge = explain("pairs_over_plane", options=[f"--frequency={edge}"])["near"]
    assert formula["holds_from_hz"] == 1e4
    straight_line = formula["level_db"] + decibels(edge / 1e4)
    assert abs(straight_line - at_edge["level_db"]) == approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("study", "setting", "words"),
    [
        ("pairs_over_plane", "cable.victim.position.x=4 mm", "d ≥ 2a"),
        ("pairs_over_plane", "cable.victim.position.y=40 mm", "one height"),
        (
            "pairs_over_plane",
            "cable.victim.insulation={ thickness = 1e-4, permittivity = 3 }",
            "insulated",
        ),
        ("pairs_over_plane", "cable.victim.angle=20 deg", "in a row"),
        ("pairs_over_plane", "cable.victim.near.to_reference=[100, 900]", "balanced"),
        ("pairs_in_free_space", "cable.victim.twist.pitch=0.4 m", "twisted"),
        ("one_shield", "cable.victim.shield1.far=30 nH", "bonded"),
        ("no_shield", "line.reference_conductivity=1e6", "perfect"),
    ],
)
def test_an_assumption_is_named_only_when_it_is_not_met(explain, study, setting, words):
    assert explain(study)["unmet_assumptions"][study] == []
    assert words in " ".join(explain(study, setting)["unmet_assumptions"][study])


def test_given_matrices_have_a_first_order_result_and_no_closed_form(explain):
    answer = explain("car_circuits", "cable.circuit1.far=100", options=["--crosstalk=to_circuit3"])
    assert answer["crosstalk"] == "to_circuit3"
    assert "matrices" in answer["left_out"][0]
    near = answer["near"]
    assert near["formulas"]["first_order"]["level_db"] == approx(near["level_db"], abs=0.05)
    assert "separation" not in near["exponents"]


def test_random_parameters_stand_at_their_medians(explain):
    drawn = explain("no_shield", 'line.length={ loguniform = ["1 m", "4 m"] }')
    assert drawn["near"]["level_db"] == approx(explain("no_shield")["near"]["level_db"], abs=1e-3)


def test_text_and_page_tell_the_regions_and_other_files_are_kept(xtalk, checkout):
    arguments = ("explain", checkout / "configs/papers/double_shield.toml", "-o", "why.html")
    text = xtalk(*arguments, "--end", "near").stdout
    page = (xtalk.folder / "why.html").read_text()
    for words in ("1.651 kHz", "187.5 kHz", "-119.19 dB", "-135.67 dB"):
        assert words in text and words in page
    assert "far" not in text
    (xtalk.folder / "why.html").write_text("not a page of xtalk")
    assert "--force" in xtalk.refusal(*arguments)
    xtalk(*arguments, "--force")


@pytest.mark.parametrize(
    "option", ["--frequency=3mm", "--frequency=0", "--frequency=high", "--crosstalk=x", "--end=mid"]
)
def test_a_bad_option_is_named(xtalk, checkout, option):
    study = checkout / "configs/papers/no_shield.toml"
    assert option.split("=")[0] in xtalk.refusal("explain", study, option)


def test_the_first_order_has_the_coupling_of_two_helices(xtalk, reference):
    near = xtalk.json("explain", reference / "twist/two_helices.toml")["near"]
    assert near["level_db"] == approx(-103, abs=1)
    assert near["formulas"]["first_order"]["level_db"] == approx(near["level_db"], abs=0.1)
