"""Files on shares and cluster file systems, which faulty_disk.c imitates."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from runs import assert_same_bits, write_study

RUN = ["run", "study.toml", "--no-report", "--realisations", 20]
EXPORT = ["export", "plain.h5", "--csv", "table.csv", "--force"]


@pytest.fixture(scope="module")
def prepared(module_xtalk):
    write_study(module_xtalk)(*RUN, "-o", "plain.h5")
    library = module_xtalk.folder / "faulty_disk.so"
    source = Path(__file__).with_name("faulty_disk.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)
    return library


@pytest.fixture
def on_disk(xtalk, prepared, tmp_path_factory):
    """Runs a command with these faults. The process gains `calls`: (call, path) in their order."""
    shutil.copy(prepared.with_name("plain.h5"), write_study(xtalk).folder)

    def run(faults, *arguments, status=0):
        calls = tmp_path_factory.mktemp("calls") / "calls"
        calls.touch()
        preload = {"LD_PRELOAD": str(prepared), "ASAN_OPTIONS": "verify_asan_link_order=0"}
        settings = os.environ | preload | {"FAULTS": faults, "CALLS": str(calls)}
        done = xtalk(*arguments, status=status, env=settings)
        done.calls = [tuple(line.split(" ", 1)) for line in calls.read_text().splitlines()]
        return done

    return run


def names(xtalk):
    return sorted(path.name for path in xtalk.folder.iterdir())


def test_a_share_with_mandatory_locks_takes_a_run_its_resumption_and_a_merge(xtalk, on_disk):
    assert "lock" in dict(on_disk("smb", *RUN, "--shard", "1/1").calls)
    on_disk("smb", *RUN, "--resume")
    on_disk("smb", "merge", "study.h5", "-o", "merged.h5")
    assert_same_bits(xtalk.folder / "merged.h5", xtalk.folder / "plain.h5")


def test_a_file_system_without_locks_takes_a_run(xtalk, on_disk):
    on_disk("no_locks", *RUN)
    assert_same_bits(xtalk.folder / "study.h5", xtalk.folder / "plain.h5")


def test_space_that_cannot_be_reserved_is_not_written_block_by_block(xtalk, on_disk):
    calls = dict(on_disk("no_fallocate", *RUN).calls)
    assert "fallocate" in calls and "posix_fallocate" not in calls
    assert_same_bits(xtalk.folder / "study.h5", xtalk.folder / "plain.h5")


@pytest.mark.parametrize(
    ("faults", "reason"),
    [("full", "No space left on device"), ("no_fallocate over_quota", "Disk quota exceeded")],
)
def test_a_file_that_cannot_be_laid_out_gets_the_system_s_reason(xtalk, on_disk, faults, reason):
    last = on_disk(faults, *RUN, status=1).stderr.splitlines()[-1]
    assert last == f"xtalk: cannot write study.h5: {reason}."
    assert names(xtalk) == ["plain.h5", "study.toml"]


def test_machines_with_one_process_id_use_different_temporary_files(on_disk):
    first, second = (dict(on_disk("same_pid", *EXPORT).calls)["rename"] for _ in range(2))
    assert Path(first).name != Path(second).name


def test_a_table_is_synced_before_its_renaming_and_its_folder_after(xtalk, on_disk):
    calls = on_disk("", *EXPORT).calls
    draft = dict(calls)["rename"]
    assert [(call, xtalk.folder / path) for call, path in calls] == [
        ("sync", xtalk.folder / draft),
        ("rename", xtalk.folder / draft),
        ("sync", xtalk.folder),
    ]


def test_a_table_that_does_not_reach_the_disk_leaves_the_old_one(xtalk, on_disk):
    (xtalk.folder / "table.csv").write_text("old")
    assert "table.csv: Input/output error" in on_disk("sync_fails", *EXPORT, status=1).stderr
    assert (xtalk.folder / "table.csv").read_text() == "old"
    assert names(xtalk) == ["plain.h5", "study.toml", "table.csv"]
