"""Writes the table of the compiled GPU kernels, and the estimates that follow from it."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .cards import CARDS, Card, Occupancy
from .estimate import BUSY_WARPS, FAST, HOST_CORES, SLOW, Estimate, estimate, listings
from .machine_code import KINDS, Kernel, read_kernels, total
from .routines import weighed

FOLDER = Path(__file__).resolve().parents[2] / "benchmarks" / "studies"
STUDIES = ("bundle7", "trunk80", "harness160")
LEAST_SHOWN = 0.02

Code = dict[int, dict[str, Kernel]]  # by architecture
Estimates = dict[tuple[str, Card], Estimate]


def table(title: str, note: str, heads: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    names = list(heads)
    lines = [f"| {' | '.join(map(str, row))} |" for row in (names, ["---"] * len(names), *rows)]
    return "\n".join([f"## {title}", "", note, "", *lines, ""])


def rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def rate_rows(estimates: Estimates) -> Iterator[Iterable[object]]:
    for (study, card), found in estimates.items():
        rates = f"{rounded(found.rate(SLOW))} to {rounded(found.rate(FAST))}"
        megabytes = rounded(found.bytes_a_realisation / 1e6)
        yield study, card.name, found.piece, megabytes, rounded(found.work() / 1e6), rates


def serial_rows(estimates: Estimates) -> Iterator[Iterable[object]]:
    for (study, card), found in estimates.items():
        name, share = found.narrowest()
        narrow = f"`{name}`: {100 * share:.1f} %" if share > 0 else "None"
        cores = rounded(found.draw_seconds * found.rate(FAST))
        yield study, card.name, narrow, cores, f"{100 * found.wait_for_draws():.0f} %"


def launch_rows(estimates: Estimates) -> Iterator[Iterable[object]]:
    for (study, card), found in estimates.items():
        for stage in found.heavy():
            yield (
                study,
                card.name,
                f"`{stage.name}`",
                f"{100 * stage.work() / found.work():.0f} %",
                f"{stage.blocks} on {card.multiprocessors}",
                stage.threads,
                f"{stage.shared_bytes / 1e3:.0f} kB",
                stage.warps,
                sum(routine.local for routine in stage.routines),
                f"{weighed(stage.routines, lambda routine: routine.accesses):.2f}",
            )


def routine_rows(estimates: Estimates, shown: Card) -> Iterator[Iterable[object]]:
    for (study, card), found in estimates.items():
        for stage in found.heavy() if card == shown else []:
            for routine in stage.routines:
                if (share := routine.work / stage.work()) >= LEAST_SHOWN:
                    figures = f"{routine.accesses:.2f}", f"{routine.instructions:.1f}"
                    yield study, f"`{stage.name}`", routine.name, f"{100 * share:.0f} %", *figures


def code_rows(code: Code, names: list[str]) -> Iterator[Iterable[object]]:
    for name in names:
        for architecture, kernels in sorted(code.items()):
            kernel = kernels[name]
            mix = total(loop for loops in kernel.loops.values() for loop in loops)
            counts = [mix[kind] for kind in (*KINDS, "other")]
            yield f"`{name}`", f"sm_{architecture}", kernel.registers, kernel.local_bytes, *counts


def page(estimates: Estimates, code: Code, read_for: dict[Card, int]) -> str:
    heavy = sorted({stage.name for found in estimates.values() for stage in found.heavy()})
    plans = {study: found.plan for (study, _), found in estimates.items()}
    read = ", ".join(f"sm_{read_for[card]} for the {card.name}" for card in CARDS)
    sections = [
        "# The compiled GPU kernels\n\nWritten by `make gpu-kernels`. Nothing here was timed on a "
        "card: [docs/gpu.md](../docs/gpu.md#what-to-expect) gives the method.\n"
        f"The machine code that was read is {read}.\n",
        table(
            "Estimated rates",
            "For the plans that hold every value to the default tolerance:\n\n"
            + "\n".join(f"- {study}: {plan}" for study, plan in plans.items()),
            ["Study", "Card", "Realisations in a piece", "MB each", "Million multiply-adds each"]
            + ["Realisations a second (estimate)"],
            rate_rows(estimates),
        ),
        table(
            "The kernels that hold 90 % of the work",
            "Blocks and warps are those of each kernel's largest launch, by `cuda_occupancy.h`.",
            ["Study", "Card", "Kernel", "Work", "Blocks on multiprocessors", "Threads a block"]
            + ["Shared memory a block", "Resident warps", "Local accesses in its inner loops"]
            + ["Accesses a multiply-add"],
            launch_rows(estimates),
        ),
        table(
            "Serial stages",
            f"A narrow launch has fewer than {BUSY_WARPS} warps for each multiprocessor. The host "
            "draws the next piece on all its cores\nwhile the card works; those two columns are "
            "for the higher rate.",
            ["Study", "Card", "The most time in narrow launches (estimate)"]
            + ["CPU cores that drawing takes", f"The card's wait for {HOST_CORES} cores"],
            serial_rows(estimates),
        ),
        table(
            f"Their functions, on the {CARDS[0].name}",
            f"Those with at least {100 * LEAST_SHOWN:.0f} % of their kernel's work.",
            ["Study", "Kernel", "Function", "Work", "Accesses a multiply-add"]
            + ["Instructions a multiply-add"],
            routine_rows(estimates, CARDS[0]),
        ),
        table(
            "Their machine code",
            "The instructions of all inner loops, as they stand in the code, with those that these "
            "studies never run.\n*Either* is an access that finds out as it runs whether its "
            "memory is shared.",
            ["Kernel", "For", "Registers", "Bytes of local memory"]
            + [kind.capitalize() for kind in (*KINDS, "other")],
            code_rows({number: code[number] for number in read_for.values()}, heavy),
        ),
    ]
    return "\n".join(sections)


def main() -> None:
    parser = argparse.ArgumentParser(prog="gpu_kernels", description=__doc__)
    parser.add_argument("lister", type=Path, help="the program gpu_launches")
    parser.add_argument("page", type=Path, help="the Markdown file to write")
    parser.add_argument("compiled", type=Path, nargs="+", help="the program, or .cubin files")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        code = read_kernels(options.compiled, {card.capability for card in CARDS}, Path(folder))
        if not code:
            parser.error("these files hold no machine code for a GPU.")
        read_for = {card: min((abs(n - card.capability), n) for n in code)[1] for card in CARDS}
        occupancy = Occupancy(Path(folder))
        estimates = {
            (study, card): estimate(listing, card, code[read_for[card]], occupancy)
            for study in STUDIES
            for card, listing in zip(
                CARDS,
                listings(options.lister.resolve(), FOLDER / f"{study}.toml", CARDS),
                strict=True,
            )
        }
    options.page.write_text(page(estimates, code, read_for))


main()
