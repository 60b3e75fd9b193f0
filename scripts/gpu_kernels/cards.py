"""Three cards, as NVIDIA's data sheets give them, and how many blocks they keep resident."""

import ctypes
import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Card:
    name: str
    capability: int
    multiprocessors: int
    hertz: float
    lanes: int  # multiply-adds that a multiprocessor starts in a cycle, in single precision
    threads: int  # the most on a multiprocessor
    shared_bytes: int  # the most for a block
    memory_bytes: int


CARDS = (
    Card("A100", 80, 108, 1.41e9, 64, 2048, 163 << 10, 40 * 10**9),
    Card("RTX 4090", 89, 128, 2.52e9, 128, 1536, 99 << 10, 24 * 10**9),
    Card("H100", 90, 132, 1.98e9, 128, 2048, 227 << 10, 80 * 10**9),
)


class Occupancy:
    """Builds occupancy.cu in the folder, and calls it."""

    def __init__(self, folder: Path) -> None:
        library = folder / "occupancy.so"
        source = Path(__file__).with_name("occupancy.cu")
        flags = ["-x", "c++", "-shared", "-Xcompiler=-fPIC", "-cudart=none"]
        subprocess.run(["nvcc", *flags, str(source), "-o", str(library)], check=True)
        self.calculator = ctypes.CDLL(str(library))

    def warps(self, card: Card, threads: int, registers: int, shared: int) -> int:
        limits = (card.capability, card.threads, card.shared_bytes)
        blocks = int(self.calculator.resident_blocks(*limits, threads, registers, shared))
        if blocks == 0:
            raise ValueError(f"an {card.name} cannot hold a block of {threads} threads")
        return blocks * threads // 32
