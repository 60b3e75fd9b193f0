"""Writes the validation table: python3 -m validation PROGRAM TABLE.md"""

import argparse
import tempfile
from pathlib import Path

from .full_model import full_model_table
from .papers import validation_table
from .program import MODEL_STUDIES, Xtalk

parser = argparse.ArgumentParser(prog="validation", description=__doc__)
parser.add_argument("program", type=Path, help="the built xtalk")
parser.add_argument("table", type=Path, help="the Markdown file to write")
arguments = parser.parse_args()
program = arguments.program.resolve()
with tempfile.TemporaryDirectory() as folder:
    table = validation_table(Xtalk(program, Path(folder)))
with tempfile.TemporaryDirectory() as folder:
    table += "\n" + full_model_table(Xtalk(program, Path(folder), MODEL_STUDIES))
arguments.table.write_text(table, encoding="utf-8")
