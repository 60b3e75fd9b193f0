"""The example studies and the manual's walk-through, as a new user meets them."""

import re
import shlex

import numpy as np
import pytest
import xarray


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def statistic(path, name):
    with xarray.open_dataset(path, engine="h5netcdf") as result:
        return result[name].load()


def solve_example(xtalk, checkout, name, realisations, *overrides):
    study = checkout / "configs" / f"{name}.toml"
    settings = [word for override in overrides for word in ("--set", override)]
    xtalk("run", study, "--realisations", realisations, "--no-report", *settings)
    path = xtalk.folder / f"{name}.h5"
    assert not statistic(path, "failed").any()
    return statistic(path, "mean_db")


def test_the_first_study_works_as_written(xtalk, checkout):
    page = checkout / "docs/first-study.md"
    (xtalk.folder / "door.toml").write_text(blocks(page, "toml")[0])
    for line in "".join(blocks(page, "sh")).splitlines():
        xtalk(*shlex.split(line)[1:])
    spread, apart = (
        statistic(xtalk.folder / f"{name}.h5", "limit_exceeded").max()
        for name in ("spread", "apart")
    )
    assert float(spread) == pytest.approx(1 / 3, abs=0.05)
    assert apart == 0
    assert (xtalk.folder / "both.html").is_file()


def test_the_manual_s_wire_list_is_read(xtalk, checkout):
    page = checkout / "docs/study-file.md"
    (xtalk.folder / "door.csv").write_text(blocks(page, "csv")[0])
    (cables,) = (block for block in blocks(page, "toml") if "wire_list" in block)
    (xtalk.folder / "s.toml").write_text(
        "line.length = 1\nfrequency.list = [1e6]\n"
        + cables
        + '[[crosstalk]]\nculprit = "window"\nvictim = "lock"\n'
    )
    matrices = xtalk.json("matrices", "s.toml", "--set", "solver.cross_section=thin-wire")
    assert matrices["conductors"] == ["window", "lock"]
    assert matrices["L"][0][1] == pytest.approx(1e-7 * np.log(1 + (25 / 4) ** 2))


def test_a_pigtail_spoils_the_aircraft_s_braid(xtalk, checkout):
    band = 'frequency={ start = "3 MHz", stop = "30 MHz", points = 5 }'
    level = solve_example(xtalk, checkout, "aircraft_bundle", 8, band)
    pigtail, bonded = (level.sel(crosstalk=n).mean() for n in ("with_pigtail", "with_backshells"))
    assert pigtail > bonded + 6


def test_the_can_pair_rejects_the_common_mode(xtalk, checkout):
    fewer = [f"cable.{name}.count=1" for name in "supply lamp earth switch sensor spare".split()]
    quicker = ["line.length=0.3 m", "solver.cross_section=thin-wire"]
    level = solve_example(xtalk, checkout, "car_harness", 4, *fewer, *quicker)
    assert (
        level.sel(crosstalk="differential").mean() < level.sel(crosstalk="common_mode").mean() - 10
    )


def test_the_data_cable_s_crosstalk_rises_with_frequency(xtalk, checkout):
    level = solve_example(xtalk, checkout, "four_pair_cable", 4, "line.length=0.3 m")
    level = level.sel(line_end="near")
    assert (level.isel(frequency=-1) > level.isel(frequency=0) + 15).all()
