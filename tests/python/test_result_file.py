"""The promises of the result file: its page in the manual, and other programs reading it."""

import re
import shutil

import h5py
import numpy as np
import pytest
import xarray

QUICK = ["--realisations", 20, "--set", "solver.cross_section=thin-wire", "--no-report"]


@pytest.fixture(scope="module")
def page(checkout):
    return (checkout / "docs" / "result-file.md").read_text()


@pytest.fixture(scope="module")
def first(module_xtalk, checkout):
    module_xtalk("run", checkout / "configs" / "first.toml", *QUICK)
    return module_xtalk.folder / "first.h5"


def test_the_python_examples_run_and_agree(page, first, monkeypatch):
    monkeypatch.chdir(first.parent)
    with_xarray, with_h5py = {}, {}
    examples = re.findall(r"```python\n(import .*?)```", page, re.DOTALL)
    for example, names in zip(examples, (with_xarray, with_h5py), strict=True):
        exec(example, names)
    np.testing.assert_allclose(with_xarray["p95_db"], with_h5py["p95_db"], atol=1e-3)
    assert with_xarray["worst"] == abs(with_h5py["near"]).max(axis=1).argmax()


def test_the_manual_names_every_dataset_and_attribute(page, first):
    with h5py.File(first) as file:
        names = [name for name in file if isinstance(file[name], h5py.Dataset)] + list(file.attrs)
    assert [name for name in names if f"`{name}`" not in page] == []


def test_netcdf_saves_the_empty_datasets_of_a_study_with_nothing_random(xtalk, checkout):
    xtalk("run", checkout / "tests/data/faults/netcdf4-save.toml", "-o", "fixed.h5", "--no-report")
    result = xarray.load_dataset(xtalk.folder / "fixed.h5", engine="netcdf4")
    # netCDF4 1.6 cannot write an empty list of texts, wherever it comes from.
    result.drawn.drop_vars("parameter").to_netcdf(xtalk.folder / "copy.nc", engine="netcdf4")
    assert xarray.load_dataarray(xtalk.folder / "copy.nc", engine="netcdf4").shape == (1, 0)
    with h5py.File(xtalk.folder / "fixed.h5") as file:
        assert (file["drawn"].maxshape, file["process"].maxshape) == ((1, None), (None,))
        assert file["response"].chunks is None


def test_a_compressed_file_is_read_but_not_resumed(xtalk, first, checkout):
    with h5py.File(shutil.copy(first, xtalk.folder), "r+") as file:
        file["done"][10:] = 0
        file.create_dataset("response", data=file.pop("response")[:], compression="gzip")
    replay = ["replay", "--realisation", 5]
    assert xtalk.json(*replay, "first.h5") == xtalk.json(*replay, first)
    study = checkout / "configs" / "first.toml"
    assert "repacked" in xtalk.refusal("run", study, *QUICK, "--resume")
