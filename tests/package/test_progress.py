"""Progress, Ctrl-C and other threads during a run."""

import os
import signal
import sys
import threading

import numpy as np
import pytest

import xtalk


def interrupt_after_a_batch(done, _total):
    if done > 100:  # the error check has solved that many
        signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def default_handler():
    """A background job inherits a Ctrl-C that is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("file", [None, "a.h5"])
def test_ctrl_c_keeps_the_finished_batches_and_the_run_goes_on_from_them(study, file):
    study["monte_carlo"]["realisations"] = 600
    whole = xtalk.run(study)
    with pytest.raises(xtalk.Interrupted) as stop:
        xtalk.run(study, output=file, threads=1, progress=interrupt_after_a_batch)
    kept = stop.value.result
    count = kept.sizes["realisation"]
    assert 100 < count < 600
    assert kept.response.equals(whole.response[:count])
    highest = xtalk.level_db(kept).max("realisation")
    np.testing.assert_allclose(kept.max_db, highest, atol=1e-4)

    if file is None:
        xtalk.save(kept, "a.h5")
    with pytest.warns(xtalk.StudyWarning, match=f"partial: {count} of its 600"):
        assert xtalk.open("a.h5").equals(kept)
    assert xtalk.run(study, output="a.h5", resume=True).equals(whole)


def test_another_thread_runs_meanwhile_and_its_signal_stops_the_run(study):
    started = threading.Event()

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    # With so long an interval, the thread runs only if the run itself lets go of the lock.
    before = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(xtalk.Interrupted) as stop:
            xtalk.run(study, realisations=500_000, progress=lambda *_: started.set())
    finally:
        sys.setswitchinterval(before)
    assert stop.value.result.sizes["realisation"] < 500_000


def test_an_exception_of_the_progress_function_is_the_callers(study):
    with pytest.raises(ZeroDivisionError):
        xtalk.run(study, progress=lambda *_: 1 / 0)


@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_a_bar_shows_in_a_terminal_and_a_notebook_only(study, place, monkeypatch, capsys):
    monkeypatch.setattr(xtalk._call, "_BAR_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    xtalk.run(study, realisations=300)
    assert ("/300" in capsys.readouterr().err) == (place != "pipe")
