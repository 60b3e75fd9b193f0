"""Fixtures for the package's tests. PYTHONPATH leads to it, and XTALK to the program."""

import os
import subprocess
import tomllib
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in an empty folder of its own."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def program():
    path = os.environ.get("XTALK", CHECKOUT / "build/xtalk")

    def call(*arguments):
        command = [path, *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    return call


@pytest.fixture(scope="session")
def study_file():
    return Path(__file__).with_name("two_wires.toml")


@pytest.fixture
def study(study_file):
    return tomllib.loads(study_file.read_text())
