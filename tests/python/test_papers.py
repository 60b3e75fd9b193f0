"""The results of five papers, through the built program and the studies in configs/papers."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from validation import critical_spacing, shields
from validation import low_frequency as pairs
from validation import twisted_pairs as twisted
from validation import worst_case as worst
from validation.papers import validation_table
from validation.program import Xtalk
from validation.table import Row, about, section


@pytest.fixture(scope="module")
def program(program_path, tmp_path_factory):
    return Xtalk(program_path, tmp_path_factory.mktemp("papers"))


@pytest.mark.parametrize("distance", [10, 20])
def test_doubling_the_separation_gains_24_db_over_a_plane_and_12_without(program, distance):
    assert pairs.doubling(program, pairs.PLANE, distance) == approx(24, abs=0.3)
    assert pairs.doubling(program, pairs.FREE, distance) == approx(12, abs=0.3)


def test_two_pairs_have_the_levels_of_an_independent_solver_and_of_equation_24(program):
    for distance, level in ((10, -109.52), (20, -133.26), (40, -157.27)):
        assert pairs.near_end(program, pairs.PLANE, distance)["level_db"] == approx(level, abs=0.02)
    for distance, level in ((10, -109.08), (20, -133.16)):
        form = pairs.near_end(program, pairs.PLANE, distance)["formulas"][pairs.PLANE]
        assert form["level_db"] == approx(level, abs=0.02)
    assert pairs.closed_form_error(program, pairs.FREE) == approx(0, abs=0.1)


def test_the_exponents_are_those_of_table_i(program):
    # Where the table rounds a logarithm away, these are the derivatives of (23) and (28).
    a, h, r = 2.5, 1.5, 0.49
    plane = -4 / math.log(r**2 / (4 * h**2) + r**2 / a**2)
    by_a = 4 * h**2 / (4 * h**2 + a**2)
    free = 2 / math.log(a / r)
    with_logarithms = {
        (pairs.PLANE, "pair_spacing"): 2 - plane * by_a,
        (pairs.PLANE, "height"): 2 - plane * (1 - by_a),
        (pairs.PLANE, "radius"): plane,
        (pairs.FREE, "pair_spacing"): 2 - free,
        (pairs.FREE, "radius"): free,
    }
    for parameter, published in pairs.TABLE_I.items():
        for (study, part), power in zip(pairs.COLUMNS, published, strict=True):
            if part == "capacitive":
                power = with_logarithms.get((study, parameter), power)
            if power is not None:
                ours = pairs.exponent(program, study, part, parameter)
                assert ours == approx(power, abs=0.1), (study, part, parameter)


def pair_capacitance(wires_between):
    """Between the differential modes of two pairs, by images, in arbitrary units."""
    x = np.array([-1.25, 1.25, 18.75, 21.25, *wires_between])
    distance = abs(x - x[:, None])
    potential = np.log(np.hypot(distance, 2 * 1.5) / (distance + 0.49 * np.eye(x.size)))
    return [1, -1] @ np.linalg.inv(potential)[:2, 2:4] @ [1, -1]


def test_four_wires_between_change_only_the_capacitive_part(program):
    assert pairs.change_by_wires(program, "inductive_db") == approx(0, abs=0.01)
    between = [4, 8, 12, 16]
    expected = 20 * math.log10(abs(pair_capacitance(between) / pair_capacitance([])))
    assert pairs.change_by_wires(program, "capacitive_db") == approx(expected, abs=0.02)
    assert pairs.doubling(program, pairs.WIRES, 20) == approx(24, abs=3)


def test_a_lossless_cascade_of_seven_pairs_misses_only_the_loss(program):
    assert pairs.cascade_error(program, "solver.lossless=true") < 0.1
    lossless = program.run("seven_pairs", "--method=lf-cascade", "solver.lossless=true")
    # The two differ most here. `modal`, which takes half a minute over it, gives the lossy level.
    frequency, by_modal = 224.834e6, -53.617
    assert program.run("seven_pairs").at(frequency) == approx(by_modal, abs=0.05)
    expected = abs(lossless.at(frequency) - by_modal)
    assert pairs.cascade_error(program) == approx(expected, abs=0.05)


def test_a_double_shield_has_four_transitions_and_two_plateaus(program):
    expected = [1651, 187.46e3, 1.25e6, 25e6]
    assert shields.transitions(program, "double_shield") == approx(expected, rel=1e-4)
    regions = shields.regions(program, "double_shield")
    assert [region["slope_db_per_decade"] for region in regions] == [20, 0, -20, 0, 20]
    for region, level in ((regions[1], -119.19), (regions[3], -135.67)):
        assert region["level_db"] == approx(level, abs=0.01)
        assert region["full_db"] == approx(level, abs=0.5)


@pytest.mark.parametrize(
    ("study", "slopes"),
    [
        ("no_shield", [20]),
        ("one_shield", [20, 0, 20]),
        ("shield_on_each", [20, 0, -20, 0, 20]),
        ("double_shield", [20, 0, -20, 0, 20]),
    ],
)
def test_each_shield_configuration_follows_its_closed_form(program, study, slopes):
    assert shields.closed_form_error(program, study) == approx(0, abs=0.03)
    assert [region["slope_db_per_decade"] for region in shields.regions(program, study)] == slopes


def test_the_bench_has_the_parameters_of_dongs_table_i(program):
    bench = worst.bench_parameters(program)
    rounded = [
        round(bench[key], digits)
        for key, digits in (("C11", 0), ("Cm", 1), ("l11", 1), ("lm", 2), ("Z0", -1))
    ]
    assert rounded == [13, 0.5, 0.9, 0.03, 260]


def equation_14(coupling, impedance, near, far):
    near, far = (abs((load - impedance) / (load + impedance)) for load in (near, far))
    return 20 * math.log10(coupling * (1 + near) * (1 + far) / (2 * (1 - near * far)))


@pytest.mark.parametrize(
    ("case", "near", "far"),
    [(1, 50, 1e4), (2, 250, 1e3), (3, 510, 0), (4, 1e3, 0), (5, 110, 1e4), (7, 1, 1)],
)
def test_the_estimate_is_equation_14(program, case, near, far):
    sweep = worst.bench_run(program, worst.WHOLE, case, worst.CASES[case][1][0], near, far)
    assert sweep.estimate == approx(equation_14(0.459 / 12.90, 258.7, near, far), abs=0.05)


@pytest.mark.parametrize("case", [2, 3, 4, 5, 6])
def test_the_peaks_of_a_load_case_come_within_its_published_error(program, case):
    published = worst.CASES[case][0]
    assert -published <= worst.case_error(program, case, worst.WHOLE, worst.PARTIAL) <= 0


@pytest.mark.parametrize(("case", "load", "published"), [(1, worst.OPEN, 6), (7, "1 ohm", 3)])
def test_cases_1_and_7_can_meet_their_published_error_only_without_the_copper(
    program, case, load, published
):
    run = (program, worst.PARTIAL, case, worst.OPEN, load, load)
    assert round(worst.estimate_error(worst.bench_run(*run))) < -published
    assert (
        -published
        <= round(worst.estimate_error(worst.bench_run(*run, "solver.lossless=true")))
        <= 0
    )


@pytest.mark.parametrize("near", ["short", "50 ohm", "10 kohm"])
def test_a_short_culprit_drives_resonances_that_a_full_length_one_misses(program, near):
    whole, partial = (
        worst.estimate_error(worst.bench_run(program, study, 1, worst.OPEN, near, worst.OPEN))
        for study in (worst.WHOLE, worst.PARTIAL)
    )
    assert whole + 10 < partial < 0


@pytest.mark.parametrize(("circuit", "mutual", "own"), [(2, 7.5, 112), (3, 5.5, 110)])
def test_the_car_peaks_within_3_db_of_the_estimate_for_table_iii(program, circuit, mutual, own):
    assert worst.car_impedance(program, circuit) == approx(120, abs=5)
    expected = equation_14(mutual / (mutual + own), 120, 1e4, 0)
    assert worst.car_estimate(program, circuit) == approx(expected, abs=0.3)
    assert abs(worst.estimate_error(worst.car_run(program, "open"), circuit - 2)) < 3


def test_suns_crossovers_lower_the_level_and_more_so_in_the_tube(program):
    over_plane = twisted.by_crossover(program, twisted.PLANE)
    assert over_plane == approx(20 * math.log10(0.6), abs=0.5)  # the straight share of the line
    assert twisted.by_crossover(program, twisted.TUBE) < over_plane
    assert twisted.by_crossover(program, twisted.TUBE, *twisted.BARE) < -3


def test_suns_conducting_air_matters_below_10_khz_and_the_loss_tangent_nowhere(program):
    assert twisted.by_conducting_air(program, 100, 1e4) > 10
    assert twisted.by_conducting_air(program, 1e5, 1e7) < 0.1
    assert twisted.by_dielectric_loss(program) < 0.1


@pytest.mark.parametrize("study", [twisted.PLANE, twisted.TUBE])
def test_against_sun_insulation_raises_the_level_and_the_reference_solver_agrees(program, study):
    modal = ("--method=modal", "frequency.list=[1e5]")
    expected = twisted.by_insulation(program, study, 1e7, *modal)
    assert expected > 0
    assert twisted.by_insulation(program, study, 1e7) == approx(expected, abs=0.1)


def test_against_sun_uneven_twist_rises_20_db_a_decade_like_even_twist(program):
    assert twisted.rise_in_a_decade(program) == approx(20, abs=0.1)
    assert twisted.rise_in_a_decade(program, *twisted.UNEVEN) == approx(20, abs=0.1)
    modal = ("--method=modal", "frequency.list=[1e5]")
    assert twisted.by_uneven_twist(program) == approx(
        twisted.by_uneven_twist(program, *modal), abs=0.1
    )


def test_xiaos_slopes_and_both_critical_spacings(program):
    answer = critical_spacing.analysis(program)
    slopes = [point["slope"] for point in answer["curve"]]
    independent = [-2.21, -1.01, -0.53, -0.31, -0.19, -0.128, -0.089, -0.065]
    assert slopes == approx(independent, rel=0.015)
    assert slopes[1:] == approx(critical_spacing.SLOPES[1:], rel=0.08)
    assert answer["critical_spacing_m"] == approx(0.072, abs=0.002)
    assert answer["measured"]["critical_spacing_m"] == approx(0.0537, abs=1e-4)
    heights = [entry["critical_spacing_m"] for entry in answer["by_height"]]
    assert heights == sorted(heights)
    assert critical_spacing.growth(program, "by_length", 0, 4) > 0


def results(table):
    """The subject, our value and the verdict of each row."""
    return re.findall(r"^\| (.*?) \|.*?\|.*?\| (-?[\d.]+) \|.*\| (.*) \|$", table, re.MULTILINE)


# results/validation.md gives the reason for each. Regenerating the table does not add to this list.
KNOWN_DIFFERENCES = [
    "Plane: rise from a height of 1.5 to 3 mm",
    "Table I, plane, capacitive: height",
    "Four wires between: change of the level",
    "Seven pairs: lossless `lf-cascade` against the lossy full solution, to 400 MHz",
    "Case 1, either culprit: peak below the estimate",
    "Case 1, full-length culprit: peak below the estimate",
    "Case 3, full-length culprit: peak below the estimate",
    "Case 7, either culprit: peak below the estimate",
    "Case 7, full-length culprit: peak below the estimate",
    "Case 1, culprit of 2 m: peak below the estimate",
    "Table III: Z0 of circuit 1",
    "Car, circuit 2, culprit short: peak below the estimate",
    "Car, circuit 3, culprit short: peak below the estimate",
    "Plane: change by insulation, 10 kHz to 100 MHz",
    "The same with the multipole cross-section",
    "Plane: change by the crossovers' length, 10 kHz to 10 MHz",
    "Tube: change by insulation, 10 kHz to 10 MHz",
    "The same with the multipole cross-section",
    "Tube, bare: change by the crossovers' length",
    "Tube, insulated: range of the middle 80 % of levels, 100 MHz to 1 GHz",
    "35 mm of uneven twist: the same",
    "35 mm: change by uneven twist",
    "Slope at 25 mm",
    "Its change from a length of 0.5 to 0.75 m",
]


def test_every_other_result_is_within_the_range_of_its_paper(program):
    rows = results(validation_table(program))
    assert len(rows) > 100
    assert [subject for subject, _, verdict in rows if verdict != "agrees"] == KNOWN_DIFFERENCES


def test_the_stored_table_is_up_to_date(program, checkout):
    page = (checkout / "results/validation.md").read_text(encoding="utf-8")
    stored = results(page.split("\n# ")[0])
    fresh = results(validation_table(program))
    for (subject, value, verdict), kept in zip(fresh, stored, strict=True):
        now = (subject, approx(float(value), abs=0.1, rel=0.01), verdict)
        assert (kept[0], float(kept[1]), kept[2]) == now, "run make validation"


def test_a_difference_without_a_reason_stops_the_table():
    with pytest.raises(ValueError, match="Say why"):
        section("Paper", "", [Row("Level", about(1, 0.5), 2)])
