"""Finds each kernel's registers, and the instructions of its arithmetic loops."""

import importlib.util
import re
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

KINDS = {
    "multiply-add": ("FFMA", "DFMA"),
    "shared": ("LDS", "STS"),
    "global": ("LDG", "STG"),
    "either": ("LD", "ST"),
    "local": ("LDL", "STL"),
}
KIND_OF = {code: kind for kind, codes in KINDS.items() for code in codes}
BARRIERS = ("BAR", "WARPSYNC")
LEAST_IN_INNERMOST = 4
LEAST_UNROLLED = 200
INLINED, UNROLLED = "(inlined)", "(unrolled)"

Mix = Counter[str]


@dataclass
class Kernel:
    registers: int
    local_bytes: int
    loops: dict[str, list[Mix]]  # by the function that holds them


def accesses(mix: Mix) -> int:
    return mix["shared"] + mix["global"] + mix["either"] + mix["local"]


def total(mixes: Iterable[Mix]) -> Mix:
    return sum(mixes, Counter())


def tool(name: str) -> str:
    """From the toolkit, or from NVIDIA's package for Python."""
    package = importlib.util.find_spec("nvidia")
    folders = (package.submodule_search_locations or []) if package else []
    found = [str(path) for folder in folders for path in Path(folder).glob(f"*/bin/{name}")]
    if path := shutil.which(name) or next(iter(found), None):
        return path
    raise SystemExit(f"{name} is not found. Run `pip install nvidia-cuda-{name}`.")


def output(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.check_output(command, text=True, cwd=folder)


def plain_name(mangled: str) -> str:
    """Of a stage's type, or of the kernel that runs it."""
    name = output("c++filt", "-t", mangled).strip()
    name = re.sub(r"(\w+|\(anonymous namespace\))::", "", name).replace(" >", ">")
    return match[1] if (match := re.match(r"void run_teams<(.*)>\(", name)) else name


def arithmetic_loops(listing: str) -> Iterator[Mix]:
    """The loops that multiply and add, with no other such loop and no barrier within them, and
    those around a long unrolled product. Each has the instructions that are not in an inner one."""
    codes: list[str] = []
    labels: dict[str, int] = {}
    ends: dict[int, int] = {}  # of the loop that begins at each instruction
    for line in listing.splitlines():
        if label := re.match(r"(\.L\w+):", line):
            labels[label[1]] = len(codes)
        elif instruction := re.match(r"\s*/\*\w+\*/\s+(?:@\S+\s+)?(\w+)", line):
            codes.append(instruction[1])
            target = re.search(r"`\((\.L\w+)\)", line)
            if instruction[1] == "BRA" and target and target[1] in labels:
                ends[labels[target[1]]] = len(codes)
    found: list[int] = []
    for begin, end in sorted(ends.items(), key=lambda loop: loop[1] - loop[0]):
        own = set(range(begin, end))
        for first, last in ends.items():
            if begin < first and last <= end:
                own -= set(range(first, last))
        mix = Counter(KIND_OF.get(codes[index], "other") for index in own)
        outer = any(begin < first < end for first in found) or any(
            code in BARRIERS for code in codes[begin:end]
        )
        if mix["multiply-add"] >= (LEAST_UNROLLED if outer else LEAST_IN_INNERMOST):
            found.append(begin)
            yield mix


def function_name(signature: str) -> str:
    """As cuda/device/work.hpp has it: with a fixed order, and whether its entries are complex."""
    name = re.search(r"(\w+)(<[^(]*)?\(", signature)
    if name is None:
        return signature
    arguments = name[2] or ""
    order = re.search(r"FixedOrder<(\d+)>", arguments)
    return name[1] + (f"<{order[1]}>" if order else "") + " (complex)" * ("Complex" in arguments)


def read_cubin(cubin: Path) -> tuple[int, dict[str, Kernel]]:
    """Its architecture, and its kernels by their stages."""
    usage = output(tool("cuobjdump"), "-res-usage", cubin)
    kernels = {
        name: Kernel(int(registers), int(stack), {})
        for name, registers, stack in re.findall(r"Function (\S+):\s+REG:(\d+) STACK:(\d+)", usage)
    }
    listing = output(tool("nvdisasm"), "-c", cubin)
    parts = re.split(r"\.type\s+(\S+),@function", listing)
    for symbol, body in zip(parts[1::2], parts[2::2], strict=True):
        # A function that is not inlined is named $kernel$function.
        owner, _, function = symbol.strip("$").partition("$")
        loops = list(arithmetic_loops(body)) if owner in kernels else []
        name = function_name(plain_name(function)) if function and loops else INLINED
        for loop in loops:
            unrolled = name == INLINED and loop["multiply-add"] >= LEAST_UNROLLED
            kernels[owner].loops.setdefault(UNROLLED if unrolled else name, []).append(loop)
    architecture = int(re.findall(r"sm_?(\d+)", parts[0], re.IGNORECASE)[0])
    return architecture, {plain_name(name): kernel for name, kernel in kernels.items()}


def read_kernels(
    files: Iterable[Path], wanted: set[int], folder: Path
) -> dict[int, dict[str, Kernel]]:
    """By architecture. Of a program or a library, it reads the wanted ones if there are any."""
    cubins = [file for file in files if file.suffix == ".cubin"]
    for number, file in enumerate(set(files) - set(cubins)):
        own = folder / str(number)
        own.mkdir()
        output(tool("cuobjdump"), "-xelf", "all", file.resolve(), folder=own)
        chosen = [path for code in wanted for path in own.glob(f"*.sm_{code}.cubin")]
        cubins += chosen or own.glob("*.cubin")
    found: dict[int, dict[str, Kernel]] = {}
    for architecture, kernels in map(read_cubin, cubins):
        found.setdefault(architecture, {}).update(kernels)
    return found
