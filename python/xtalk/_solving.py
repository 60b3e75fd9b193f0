"""The commands that solve many realisations. Each function's keywords are its command's flags."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import xarray

from xtalk._call import Answer, Call, perform
from xtalk._errors import InputError, Interrupted, warn
from xtalk._results import origin_of, read, scratch_file, to_dataset
from xtalk._types import Changes, Count, Device, End, Method, Path, Progress, Quantity, Study


def _interrupted(result: xarray.Dataset, output: Path | None) -> Interrupted:
    done = f"{result.sizes['realisation']} finished realisations"
    error = Interrupted(
        f"this exception's .result holds the {done}; at a prompt, that is sys.last_value.result."
        if output is None
        else f"{os.fspath(output)} keeps {done}; repeat the call with resume=True to go on."
    )
    error.result = result
    return error


def _with_result(command: str, keywords: Mapping[str, Any]) -> tuple[Answer, xarray.Dataset]:
    """For a command whose result comes only as a file."""
    with scratch_file("result.h5") as scratch:
        output = scratch if keywords["output"] is None else keywords["output"]
        answer = perform(command, {**keywords, "output": output})
        return answer, read(output)


def run(
    study: Study,
    *,
    output: Path | None = None,
    realisations: Count | None = None,
    seed: Count | None = None,
    method: Method | None = None,
    set: Changes | None = None,
    device: Device | None = None,
    shard: str | None = None,
    resume: bool = False,
    force: bool = False,
    no_report: bool = False,
    threads: Count | None = None,
    progress: Progress = None,
) -> xarray.Dataset:
    """Solves a study, and gives its responses and their statistics.

    Nothing is written without `output`. With it, the result file is written, and its report unless
    no_report=True; resume=True goes on with a partial file, and force=True replaces one.
    `set` changes values of the study, as in {"line.length": "2 m"}, and shard="2/8" solves a part.

    Ctrl-C raises Interrupted, which holds the finished realisations.
    """
    call = Call("run", locals())
    if resume and output is None:
        raise InputError("resume=True goes on with a file. Name it with the keyword output.")
    try:
        call.perform()
    except KeyboardInterrupt:
        if call.contents is not None:
            raise _interrupted(to_dataset(call.contents), None) from None
        if output is not None and call.stopped:
            raise _interrupted(read(output), output) from None
        raise
    if output is not None:
        return read(output)
    assert call.contents is not None
    result = to_dataset(call.contents)
    if (failed := result.variables["failed"].values).all():
        raise RuntimeError("no realisation could be solved. xtalk.check() tells more.")
    if failed.any():
        warn(f"{failed.sum()} of {failed.size} realisations could not be solved, and are left out.")
    return result


def merge(
    shards: Iterable[Path],
    *,
    output: Path | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: Count | None = None,
    progress: Progress = None,
) -> xarray.Dataset:
    """Joins the files of all the shards of a run, in any order, into one result."""
    no_report = no_report or output is None
    return _with_result("merge", dict(locals()))[1]


def sensitivity(
    study: Study,
    *,
    output: Path | None = None,
    force: bool = False,
    realisations: Count | None = None,
    crosstalk: str | None = None,
    end: End | None = None,
    peak: bool = False,
    seed: Count | None = None,
    method: Method | None = None,
    set: Changes | None = None,
    device: Device | None = None,
    threads: Count | None = None,
    progress: Progress = None,
) -> xarray.Dataset:
    """Finds which random inputs drive the level: the result has sobol_first and sobol_total.

    It solves realisations x (factors + 2). summary() ranks the factors, for `crosstalk` and `end`.
    """
    answer, result = _with_result("sensitivity", dict(locals()))
    origin_of(result).answer = answer
    return result


def worst(
    study: Study,
    *,
    output: Path | None = None,
    force: bool = False,
    margin: bool = False,
    realisations: Count | None = None,
    crosstalk: str | None = None,
    end: End | None = None,
    peak: bool = False,
    from_: Quantity | None = None,
    to: Quantity | None = None,
    seed: Count | None = None,
    method: Method | None = None,
    set: Changes | None = None,
    device: Device | None = None,
    threads: Count | None = None,
    progress: Progress = None,
) -> Answer:
    """Searches for the highest level, or with margin=True the least margin to the limit.

    `from_` and `to` bound the frequencies, and `realisations` the solves. The answer's `result`
    holds the case.
    """
    answer, result = _with_result("worst", dict(locals()))
    answer.result = result
    return answer


def tail(
    study: Study,
    *,
    level: Quantity | None = None,
    realisations: Count | None = None,
    crosstalk: str | None = None,
    end: End | None = None,
    peak: bool = False,
    from_: Quantity | None = None,
    to: Quantity | None = None,
    seed: Count | None = None,
    method: Method | None = None,
    set: Changes | None = None,
    device: Device | None = None,
    threads: Count | None = None,
    progress: Progress = None,
) -> Answer:
    """Estimates the probability of passing `level` in dB, or else the study's limit, anywhere.

    `from_` and `to` bound the frequencies, and `realisations` the solves.
    """
    return perform("tail", locals())
