"""Shards and MPI ranks give the file that one process gives."""

import os
import re
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from runs import assert_same_bits, done_rows, write_study

RUN = ["run", "study.toml", "--no-report"]
SHARDS = [f"study-{index}-of-3.h5" for index in (1, 2, 3)]
MERGE = ["merge", "-o", "merged.h5"]


@pytest.fixture(scope="module")
def solved(module_xtalk):
    write_study(module_xtalk)(*RUN)
    for index in (1, 2, 3):
        module_xtalk(*RUN, "--shard", f"{index}/3")
    return module_xtalk.folder


@pytest.fixture(autouse=True)
def files(xtalk, solved):
    shutil.copytree(solved, xtalk.folder, dirs_exist_ok=True)


def test_shards_merge_in_any_order_to_the_same_bits(xtalk):
    assert xtalk.json(*MERGE, *reversed(SHARDS))["realisations"] == 300
    assert_same_bits(xtalk.folder / "merged.h5", xtalk.folder / "study.h5")
    assert (xtalk.folder / "merged.html").exists()


@pytest.mark.parametrize("sampling", ["latin", "sobol"])
def test_uneven_shards_of_a_design_merge_to_the_same_bits(xtalk, sampling):
    design = [*RUN, "--force", "--realisations", 11, "--set", f"monte_carlo.sampling={sampling}"]
    xtalk(*design)
    for index in (1, 2, 3):
        xtalk(*design, "--shard", f"{index}/3")
    xtalk(*MERGE, *SHARDS)
    assert_same_bits(xtalk.folder / "merged.h5", xtalk.folder / "study.h5")


def test_missing_and_repeated_shards_are_named(xtalk):
    assert "missing: 1, 3." in xtalk.refusal(*MERGE, SHARDS[1])
    assert "missing: 2-3." in xtalk.refusal(*MERGE, SHARDS[0])
    shutil.copy(xtalk.folder / SHARDS[1], xtalk.folder / "copy.h5")
    assert f"2/3 is repeated: {SHARDS[1]} and copy.h5" in xtalk.refusal(*MERGE, *SHARDS, "copy.h5")
    assert not list(xtalk.folder.glob("merged*"))


def test_shards_of_different_runs_are_refused(xtalk):
    assert "one of 3 shards" in xtalk.refusal(*MERGE, *SHARDS, "study.h5")
    xtalk(*RUN, "--shard", "3/3", "--seed", 2, "--force")
    assert f"seed is 1 in {SHARDS[0]} and 2 in {SHARDS[2]}" in xtalk.refusal(*MERGE, *SHARDS)


def test_a_partial_shard_is_refused_until_it_is_resumed(xtalk):
    with h5py.File(xtalk.folder / SHARDS[1], "r+") as file:
        file["done"][40:60] = 0
        file["response"][40:60] = 0
    assert "--shard 2/3 --resume" in xtalk.refusal(*MERGE, *SHARDS)
    xtalk(*RUN, "--shard", "2/3", "--resume")
    xtalk(*MERGE, *SHARDS)
    assert_same_bits(xtalk.folder / "merged.h5", xtalk.folder / "study.h5")


def test_shards_of_unlike_machines_merge_with_a_warning(xtalk):
    with h5py.File(xtalk.folder / SHARDS[1], "r+") as file:
        file.attrs["device"] = "another"
    assert "last bits" in xtalk(*MERGE, *SHARDS).stderr
    with h5py.File(xtalk.folder / "merged.h5") as file:
        assert file.attrs["device"].startswith("another and ")


def test_merge_never_writes_over_a_shard(xtalk):
    assert "input" in xtalk.refusal("merge", *SHARDS, "-o", SHARDS[0], "--force")
    assert "--force" in xtalk.refusal("merge", *SHARDS, "-o", "study.h5")


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1", "1/3x", "-1/3", "1/99999999999"])
def test_a_bad_shard_is_refused(xtalk, shard):
    assert "K from 1 to N" in xtalk.refusal(*RUN, f"--shard={shard}")


def test_a_shard_needs_a_realisation_and_a_fixed_count(xtalk):
    assert "fewer shards" in xtalk.refusal(*RUN, "--shard", "1/301")
    rule = 'monte_carlo.stop_at={ within = "1 dB" }'
    assert "cannot stop at a precision" in xtalk.refusal(*RUN, "--shard", "1/2", "--set", rule)


@pytest.fixture
def start_ranks(xtalk):
    """Starts one command line for each rank, on this machine alone."""
    if "MPI: Open MPI" not in xtalk("--version").stdout or not shutil.which("mpirun"):
        pytest.skip("this build has no Open MPI")
    local = ["--oversubscribe", "--host", "localhost:4", "--mca", "pml", "ob1"]
    local += ["--mca", "btl", "self,vader", "--timeout", "300"]
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

    def start(*ranks, options=()):
        words = [word for rank in ranks for word in [":", "-n", "1", *xtalk.command(*rank)]]
        return subprocess.Popen(
            ["mpirun", *local, *options, *words[1:]],
            cwd=xtalk.folder,
            env=os.environ | as_root,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    return start


@pytest.fixture
def mpirun(start_ranks):
    def run(*ranks, status=0):
        launcher = start_ranks(*ranks)
        stdout, stderr = launcher.communicate()
        assert launcher.returncode == status, stderr
        return subprocess.CompletedProcess(launcher.args, status, stdout, stderr)

    return run


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_write_one_file_with_the_same_bits(xtalk, mpirun, ranks):
    longer = [*RUN, "--realisations", 2000, "--force"]
    xtalk(*longer)
    done = mpirun(*[[*longer, "-o", "ranks.h5"]] * ranks)
    assert 0 < int(re.search(r"other than 0 solved (\d+)", done.stderr)[1]) < 2000
    assert done.stdout.count("Wrote ranks.h5") == 1
    assert_same_bits(xtalk.folder / "ranks.h5", xtalk.folder / "study.h5")


def test_ranks_resume_a_file_and_stop_at_the_same_precision(xtalk, mpirun):
    rule = [*RUN, "--realisations", 5000, "--set", "monte_carlo.stop_at.within=1.5 dB"]
    xtalk(*rule, "--force")
    path = shutil.copy(xtalk.folder / "study.h5", xtalk.folder / "resumed.h5")
    assert 128 < done_rows(path).size < 5000
    with h5py.File(path, "r+") as file:
        file["done"][20::7] = 0
        file["response"][20::7] = 0
    for name in ("resumed.h5", "fresh.h5"):
        mpirun(*[[*rule, "-o", name, "--resume"]] * 2)
        assert_same_bits(xtalk.folder / name, xtalk.folder / "study.h5")


def test_ranks_report_a_refusal_once_and_all_end(mpirun):
    assert mpirun(RUN, RUN, status=2).stderr.count("study.h5 exists") == 1


def test_ranks_with_different_outputs_are_refused(xtalk, mpirun):
    done = mpirun([*RUN, "-o", "a.h5"], [*RUN, "-o", "b.h5"], status=2)
    assert "rank 1: it is to write b.h5" in done.stderr
    assert not (xtalk.folder / "a.h5").exists()


# After SIGTERM the status is mpirun's own. It kills the ranks a second later, which a busy machine
# may not be ready for, so the test allows them two.
@pytest.mark.parametrize(("number", "status"), [(signal.SIGUSR1, 130), (signal.SIGTERM, 1)])
def test_a_signal_to_mpirun_ends_the_run_in_good_order(xtalk, start_ranks, number, status):
    path = xtalk.folder / "long.h5"
    run = [*RUN, "--realisations", 500_000, "-o", path]
    launcher = start_ranks(run, run, options=["--mca", "odls_base_sigkill_timeout", "2"])
    while done_rows(path).sum() <= 300 and launcher.poll() is None:
        time.sleep(0.05)
    launcher.send_signal(number)
    message = launcher.communicate()[1]
    assert launcher.returncode == status, message
    assert f"keeps {done_rows(path).sum()} of" in message and "--resume" in message
    with h5py.File(path) as file, h5py.File(xtalk.folder / "study.h5") as whole:
        done = file["done"][:300] == 1
        np.testing.assert_allclose(file["drawn"][:300][done], whole["drawn"][:][done])


def test_the_only_task_of_srun_does_not_start_mpi(xtalk):
    aborts_if_started = {"OMPI_MCA_pml": "absent"}
    xtalk(*RUN, "-o", "task.h5", env=os.environ | aborts_if_started | {"PMI_SIZE": "1"})
    assert_same_bits(xtalk.folder / "task.h5", xtalk.folder / "study.h5")


def test_tasks_that_mpi_does_not_join_are_refused(xtalk):
    local = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self", "OMPI_MCA_ess_singleton_isolated": "1"}
    done = xtalk(*RUN, "-o", "task.h5", status=2, env=os.environ | local | {"PMI_SIZE": "2"})
    assert "would do the whole run" in done.stderr
    assert not (xtalk.folder / "task.h5").exists()
