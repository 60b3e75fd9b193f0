"""Fixtures for the tests of the built program."""

import json
import os
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


class Program:
    """Runs xtalk in the test's own folder."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def command(self, *arguments):
        return [str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, status=0, **options):
        """Returns the finished process, having checked its exit status."""
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
            **options,
        )
        assert done.returncode == status, f"status {done.returncode}: {done.stderr}"
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def refusal(self, *arguments):
        """The message of a command that must end with status 2."""
        return self(*arguments, status=2).stderr

    def start(self, *arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen(self.command(*arguments), cwd=self.folder, **(pipes | options))


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def program_path():
    path = Path(os.environ.get("XTALK", CHECKOUT / "build" / "xtalk")).resolve()
    assert path.is_file(), f"{path} is not built; set XTALK to the program"
    return path


@pytest.fixture
def xtalk(program_path, tmp_path):
    """The program, working in tmp_path: xtalk("run", study), xtalk.json("check", study)."""
    return Program(program_path, tmp_path)


@pytest.fixture(scope="module")
def module_xtalk(program_path, tmp_path_factory):
    """The same for fixtures that a module shares; its files are in module_xtalk.folder."""
    return Program(program_path, tmp_path_factory.mktemp("module"))


@pytest.fixture(scope="session")
def reference():
    """The folder of studies that an independent solver has solved."""
    return CHECKOUT / "tests" / "data" / "reference"
