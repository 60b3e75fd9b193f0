"""Writes the table of the compiled GPU kernels, and the estimates that follow from it."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .cards import CARDS, Card, Occupancy
from .estimate import FAST, SLOW, Estimate, estimate
from .machine_code import KINDS, Kernel, accesses, read_kernels, total

CHECKOUT = Path(__file__).resolve().parents[2]
STUDIES = ("bundle7", "trunk80", "harness160")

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
        cores = rounded(found.draw_seconds * found.rate(FAST))
        yield study, card.name, found.piece, megabytes, rounded(found.work() / 1e6), rates, cores


def launch_rows(estimates: Estimates) -> Iterator[Iterable[object]]:
    for (study, card), found in estimates.items():
        for stage in found.heavy():
            share = f"{100 * stage.work / found.work():.0f} %"
            blocks = f"{stage.blocks} on {card.multiprocessors}"
            shared = f"{stage.shared_bytes / 1e3:.0f} kB"
            yield (
                study,
                card.name,
                f"`{stage.name}`",
                share,
                blocks,
                stage.threads,
                shared,
                stage.warps,
            )


def loop_rows(kernels: dict[str, Kernel]) -> Iterator[Iterable[object]]:
    for name, kernel in kernels.items():
        for function, loops in sorted(kernel.loops.items()):
            mix = total(loops)
            local = sum(loop["local"] > 0 for loop in loops)
            hungry = sum(2 * accesses(loop) > loop["multiply-add"] for loop in loops)
            counts = [mix[kind] for kind in (*KINDS, "other")]
            ratio = f"{accesses(mix) / mix['multiply-add']:.2f}"
            yield f"`{name}`", function, len(loops), local, hungry, *counts, ratio


def page(
    estimates: Estimates, code: dict[int, dict[str, Kernel]], read_for: dict[Card, int]
) -> str:
    heavy = sorted({stage.name for found in estimates.values() for stage in found.heavy()})
    plans = {study: found.plan for (study, _), found in estimates.items()}
    read = ", ".join(f"sm_{read_for[card]} for the {card.name}" for card in CARDS)
    sections = [
        "# The compiled GPU kernels\n\nWritten by `make gpu-kernels`. Nothing here was timed on a "
        "card: [docs/gpu.md](../docs/gpu.md#what-to-expect) gives the method.\n"
        f"The machine code that was read is {read}.\n",
        table(
            "Estimated rates",
            "For the draft plans:\n\n" + "\n".join(f"- {s}: {plan}" for s, plan in plans.items()),
            ["Study", "Card", "Realisations in a piece", "MB each", "Million multiply-adds each"]
            + ["Realisations a second (estimate)", "CPU cores to draw the higher rate"],
            rate_rows(estimates),
        ),
        table(
            "The kernels that hold 90 % of the work",
            "Each in its largest launch. Resident warps are by `cuda_occupancy.h`.",
            ["Study", "Card", "Kernel", "Work", "Blocks on multiprocessors", "Threads a block"]
            + ["Shared memory a block", "Resident warps"],
            launch_rows(estimates),
        ),
    ]
    for architecture in sorted(set(read_for.values())):
        kernels = {name: code[architecture][name] for name in heavy}
        sections.append(
            table(
                f"Their arithmetic loops, for sm_{architecture}",
                "\n".join(
                    f"- `{name}`: {kernel.registers} registers, {kernel.local_bytes} bytes of "
                    "local memory"
                    for name, kernel in kernels.items()
                )
                + "\n\nInstructions are counted as they stand in the code, not as often as they "
                "run. *Either* is an access that finds\nout as it runs whether its memory is "
                "shared.",
                ["Kernel", "Function", "Loops", "With a local access", "Over 0.5 accesses"]
                + [kind.capitalize() for kind in (*KINDS, "other")]
                + ["Accesses a multiply-add"],
                loop_rows(kernels),
            )
        )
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
            (study, card): estimate(
                options.lister.resolve(),
                CHECKOUT / "benchmarks" / "studies" / f"{study}.toml",
                card,
                code[read_for[card]],
                occupancy,
            )
            for study in STUDIES
            for card in CARDS
        }
    options.page.write_text(page(estimates, code, read_for))


main()
