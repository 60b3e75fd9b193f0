"""The installed program, the Debian package and the library, used from outside the checkout."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import xarray


def call(*command, folder=None, status=0):
    done = subprocess.run(
        list(map(str, command)), cwd=folder, capture_output=True, encoding="utf-8", timeout=3000
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def build_options(build):
    """Those of a build folder that change what is compiled, as arguments for CMake."""
    cache = (build / "CMakeCache.txt").read_text()
    return [
        "-D" + line
        for line in re.findall(r"^XTALK_(?:WERROR|CUDA|ASSERTIONS|NATIVE):.*$", cache, re.M)
    ]


@pytest.fixture(scope="module")
def build(program_path):
    return program_path.parent


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    """An installation that has been moved, so that no absolute path within it can work."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def solve_example(root, folder):
    """The median near-end level of the installed example, from the installed program."""
    study = root / "share/xtalk/configs/first.toml"
    call(root / "bin/xtalk", "run", study, "--realisations", 20, folder=folder)
    assert (folder / "first.html").stat().st_size > 100_000  # it holds its own charts
    with xarray.open_dataset(folder / "first.h5", engine="h5netcdf") as result:
        return result.quantile_db.sel(probability=0.5, line_end="near").values[0]


@pytest.fixture(scope="module")
def median(prefix, tmp_path_factory):
    return solve_example(prefix, tmp_path_factory.mktemp("example"))


@pytest.fixture
def consumer(checkout, tmp_path):
    return shutil.copytree(checkout / "tests/consumer", tmp_path / "consumer")


def check_consumer(build, prefix, median, folder):
    call("cmake", "--build", build, "--target", "median")
    study = prefix / "share/xtalk/configs/first.toml"
    printed = re.findall(r"Hz: (\S+) dB", call(build / "median", study, folder=folder))
    np.testing.assert_allclose(np.array(printed, float), median, atol=1e-3)
    assert "exists" in call(build / "median", study, folder=folder, status=2)
    (folder / "median.h5").unlink()
    assert "cannot read the study" in call(build / "median", "no.toml", folder=folder, status=2)


def test_an_installed_example_finds_its_wire_list(prefix, tmp_path):
    study = prefix / "share/xtalk/configs/car_harness.toml"
    refusal = call(prefix / "bin/xtalk", "check", study, "--set", "cable.lamp14.awg=99", status=2)
    assert 'awg of cable "lamp14"' in refusal


def test_find_package_gives_the_program_s_results(prefix, median, consumer, tmp_path):
    call("cmake", "-S", consumer, "-B", tmp_path / "b", f"-DCMAKE_PREFIX_PATH={prefix}")
    check_consumer(tmp_path / "b", prefix, median, tmp_path)


def test_fetch_content_gives_the_program_s_results(
    checkout, build, prefix, median, consumer, tmp_path
):
    if not (checkout / ".git").exists():
        pytest.skip("this is no git checkout")
    commit = call("git", "-C", checkout, "rev-parse", "HEAD").strip()
    configure = ["cmake", "-S", consumer, "-G", "Ninja", f"-DXTALK_GIT_URL={checkout.as_uri()}"]
    configure += build_options(build)
    call(*configure, "-B", tmp_path / "fetch", f"-DXTALK_GIT_TAG={commit}")

    # Compiling the library again would take most of the suite's time. So only its top layer and the
    # consumer are compiled as part of this project, and the other objects come from the build.
    clone = tmp_path / "fetch/_deps/xtalk-src"
    launcher = f"sh;{checkout / 'tests/consumer/reuse-object.sh'};{build}"
    settings = [f"-DFETCHCONTENT_SOURCE_DIR_XTALK={clone}"]
    settings += [f"-DCMAKE_{name}_COMPILER_LAUNCHER={launcher}" for name in ("CXX", "CUDA")]
    call(*configure, "-B", clone / "build", *settings)
    check_consumer(clone / "build", prefix, median, tmp_path)


def test_the_debian_package_names_its_libraries_and_runs(build, median, tmp_path):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("this is no Debian system")
    call("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path, folder=tmp_path)
    (package,) = tmp_path.glob("xtalk_*.deb")
    assert "libhdf5" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    np.testing.assert_array_equal(solve_example(tmp_path / "root/usr", tmp_path), median)


@pytest.mark.parametrize(
    ("version", "status"), [("1.10.6", 1), ("1.10.7", 0), ("1.12.0", 1), ("1.12.1", 0)]
)
def test_an_hdf5_that_cannot_turn_its_locks_off_is_refused(checkout, tmp_path, version, status):
    finders = ("find_package", "find_path", "find_library", "set_target_properties")
    script = "".join(f"macro({name})\nendmacro()\n" for name in finders)
    (tmp_path / "mock.cmake").write_text(f'{script}include("{checkout}/cmake/dependencies.cmake")')
    said = call("cmake", f"-DHDF5_VERSION={version}", "-P", tmp_path / "mock.cmake", status=status)
    assert ("Install 1.10.7" in said) == (status == 1)
