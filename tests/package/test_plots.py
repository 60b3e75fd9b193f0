"""What the plots draw, and the examples and the manual as a new user runs them."""

import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import xtalk


@pytest.fixture(scope="module")
def result(study_file):
    return xtalk.run(study_file)


@pytest.fixture(scope="module")
def far_db(result):
    return 20 * np.log10(abs(result.response.values[:, 0, 1]))


def curves(ax):
    return {line.get_label(): line.get_ydata() for line in ax.lines}


def test_the_levels_are_those_of_the_chosen_end(result, far_db):
    drawn = curves(xtalk.plot.levels(result, end="far"))
    assert drawn["Median"] == pytest.approx(np.median(far_db, axis=0), abs=0.05)
    assert drawn["Highest"] == pytest.approx(far_db.max(axis=0), abs=1e-3)
    assert list(drawn["Limit"]) == [-32] * 3
    with pytest.raises(xtalk.InputError, match=r"one of \['a_to_b'\]"):
        xtalk.plot.levels(result, "b_to_a")


def test_the_distribution_is_that_at_the_nearest_frequency(result, far_db):
    point = {"end": "far", "frequency": 1.1e6}
    assert sum(bar.get_height() for bar in xtalk.plot.histogram(result, **point).patches) == 64
    levels, shares = xtalk.plot.exceedance(result, **point).lines[0].get_data()
    assert levels == pytest.approx(np.sort(far_db[:, 1]), abs=1e-3)
    assert (shares[0], shares[-1]) == (1, 1 / 64)
    median = curves(xtalk.plot.convergence(result, **point))["Median"]
    assert [median[0], median[-1]] == pytest.approx([far_db[0, 1], np.median(far_db[:, 1])])


def test_the_worst_realisation_is_drawn_with_its_geometry(result, far_db):
    worst = far_db.max(axis=1).argmax()
    drawn = curves(xtalk.plot.response(result, end="far"))
    assert drawn[f"Realisation {worst}"] == pytest.approx(far_db[worst], abs=1e-3)
    spacing_mm = 1e3 * float(result.drawn.sel(realisation=worst, parameter="cable.b.position.x"))
    assert xtalk.plot.distance(result, "a", "b", worst).lines[0].get_ydata() == pytest.approx(
        spacing_mm, rel=1e-4
    )
    centre = xtalk.plot.cross_section(result, worst, at=0.5).lines[1].get_xydata()[0]
    assert centre == pytest.approx([spacing_mm, 10], rel=1e-4)


def test_the_spacing_leads_the_sensitivities(study):
    result = xtalk.sensitivity(study, realisations=64, end="near")
    assert next(iter(curves(xtalk.plot.sensitivities(result)))) == "cable.b.position.x"
    assert xtalk.summary(result)["indices"][0]["factors"][0]["factor"] == "cable.b.position.x"


def test_the_spreadsheet_example_plots_its_quantiles(checkout):
    names = runpy.run_path(str(checkout / "examples/from_spreadsheet.py"))
    assert not names["result"].failed.any()
    assert np.isfinite(curves(names["far"])["Median"]).all()
    assert Path("quantiles.png").stat().st_size > 10_000


def test_the_chosen_pitches_beat_the_first_guess_on_another_seed(checkout, capsys):
    runpy.run_path(str(checkout / "examples/choose_pitches.py"))
    _, chosen, first = map(float, re.findall(r"(\S+) dB", capsys.readouterr().out))
    assert chosen < first - 6


def test_the_manual_works_as_written(checkout, study_file):
    shutil.copy(study_file, "harness.toml")
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)
    assert names["levels"] == sorted(names["levels"])  # a longer line couples more
