"""What a run gives, with and without a file, against the program and independent readers."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray

import xtalk


def assert_same_bits(result, file):
    stored = xarray.load_dataset(file, engine="h5netcdf")
    assert set(result.variables) == set(stored.variables)
    for name, expected in stored.variables.items():
        found = result[name]
        assert (found.dims, found.attrs) == (expected.dims, expected.attrs), name
        if expected.dtype.kind in "OU":
            assert found.values.tolist() == expected.values.tolist(), name
        else:
            assert found.values.tobytes() == expected.values.tobytes(), name
    assert result.attrs == stored.attrs


@pytest.mark.parametrize("file", [None, "python.h5"])
def test_python_and_the_program_give_the_same_bits(program, study_file, folder, file):
    result = xtalk.run(
        study_file, output=file, realisations=np.int64(100), seed=7, set={"line.length": "2 m"}
    )
    assert sorted(path.name for path in folder.iterdir()) == [file, "python.html"] * bool(file)
    options = ["--realisations", 100, "--seed", 7, "--set", "line.length=2 m"]
    program("run", study_file, "-o", "program.h5", *options)
    assert_same_bits(result, "program.h5")
    assert (result.frequency.units, result.quantile_db.units) == ("Hz", "dB")


def test_a_run_without_a_file_stops_at_its_precision_as_one_with_a_file_does(study):
    study["monte_carlo"] = {"realisations": 5000, "stop_at": {"probability": 0.5, "within": "1 dB"}}
    result = xtalk.run(study)
    assert result.sizes["realisation"] < 5000
    xtalk.run(study, output="a.h5", no_report=True)
    assert_same_bits(result, "a.h5")


def test_a_saved_result_is_a_result_file(program, study_file):
    result = pickle.loads(pickle.dumps(xtalk.run(study_file)))
    xtalk.save(result, "saved.h5")
    assert_same_bits(result, "saved.h5")
    assert "solved" in program("replay", "saved.h5", "--realisation", 3)
    with pytest.raises(xtalk.InputError, match="saved.h5 exists. Add force=True"):
        xtalk.save(result, "saved.h5")
    with pytest.raises(xtalk.InputError, match="needs a whole result"):
        xtalk.save(result.isel(realisation=slice(5, 9)), "part.h5")


@pytest.mark.parametrize("name", ["whole", "sensitivity", "worst"])
def test_a_file_of_the_first_format_opens_whole_and_is_saved_as_it_was(checkout, name):
    file = checkout / f"tests/data/release-0.1.1/{name}.h5"
    xtalk.save(xtalk.open(file), "copy.h5")
    assert_same_bits(xtalk.open("copy.h5"), file)


def test_large_arrays_are_mapped_and_not_read(study, monkeypatch):
    monkeypatch.setattr(xtalk._results, "MAPPED_BYTES", 2000)
    result = xtalk.run(study, output="a.h5", no_report=True)
    assert not result.response.values.flags.owndata
    assert isinstance(result.response.values.base, np.memmap)
    assert_same_bits(result, "a.h5")


def test_a_result_too_large_for_memory_is_sent_to_a_file(study):
    study["frequency"] = {"start": "1 kHz", "stop": "1 MHz", "points": 2000}
    with pytest.raises(xtalk.InputError, match='memory. Give it a file with output="FILE.h5"'):
        xtalk.run(study, realisations=10**9)


def test_a_dataset_outlives_the_replacement_of_its_file(study):
    first = xtalk.run(study, output="a.h5", no_report=True)
    xtalk.run(study, output="a.h5", no_report=True, force=True, seed=2)
    drawn = xtalk.replay(first, realisation=5)["drawn"]
    assert list(drawn.values()) == pytest.approx(first.drawn.values[5])


def test_one_seed_gives_each_variant_the_same_draws(study):
    short, long = (xtalk.run(study, set={"line.length": length}) for length in (1, 1.01))
    assert short.drawn.equals(long.drawn)
    # A short line's crosstalk is proportional to its length, in every realisation.
    rise = (xtalk.level_db(long) - xtalk.level_db(short)).sel(frequency=1e4)
    assert rise.values == pytest.approx(20 * np.log10(1.01), abs=2e-3)


def test_threads_may_run_studies_at_once(study):
    with ThreadPoolExecutor(4) as pool:
        runs = pool.map(lambda name: xtalk.run(study, output=name), [None, "a.h5", "b.h5", None])
    assert all(result.equals(xtalk.open("a.h5")) for result in runs)


@pytest.mark.parametrize("order", ["xtalk, h5py, netCDF4", "netCDF4, h5py, xtalk"])
def test_it_works_beside_other_users_of_hdf5(study_file, order):
    script = f"""import {order}
result = xtalk.run({str(study_file)!r}, output="a.h5")
with h5py.File("a.h5") as file:
    assert (file["max_db"][:] == xtalk.open("a.h5").max_db.values).all()
with netCDF4.Dataset("a.h5") as file:
    assert (file["max_db"][:] == result.max_db.values).all()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
