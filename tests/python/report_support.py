"""Studies for the tests of the report, and ways to read a page and a result file."""

import html
import json
import re

import h5py
import numpy as np

WIRES = """
[line]
length = { uniform = ["1 m", "2 m"] }
reference = "plane"

[frequency]
start = "100 kHz"
stop = "10 MHz"
points = 5

[monte_carlo]
realisations = 400

[solver]
cross_section = "thin-wire"

[cable_type.bare]
radius = "0.5 mm"
near = "50 ohm"
far = "50 ohm"

[[cable]]
name = "drive"
type = "bare"
position = [0, "10 mm"]

[[cable]]
name = "sense"
type = "bare"
position = [{ uniform = ["5 mm", "40 mm"] }, "10 mm"]

[[crosstalk]]
name = "coupling"
culprit = "drive"
victim = "sense"
limit = [["100 kHz", "-64 dB"], ["10 MHz", "-20 dB"]]
"""

BUNDLE = """
[line]
length = "0.6 m"
reference = "plane"

[frequency]
start = "100 kHz"
stop = "10 MHz"
points = 5

[monte_carlo]
realisations = 100

[solver]
cross_section = "thin-wire"

[bundle]
model = "meander"
centre = [0, "10 mm"]
diameter = "9 mm"
correlation_length = "0.3 m"

[[cable]]
name = "wire"
count = 4
radius = "0.5 mm"
insulation = { thickness = "0.3 mm", permittivity = { uniform = [2, 4] } }
near = "50 ohm"
far = "50 ohm"

[[crosstalk]]
name = "coupling"
culprit = "wire1"
victim = "wire2"
limit = "-12 dB"
"""


def run(xtalk, name, study, *options, command="run"):
    """Solves the study as NAME.toml, and returns the path of NAME.h5."""
    (xtalk.folder / f"{name}.toml").write_text(study, encoding="utf-8")
    xtalk(command, f"{name}.toml", "-o", f"{name}.h5", "--quiet", *options)
    return xtalk.folder / f"{name}.h5"


def levels_db(path):
    """[realisation][end][frequency] of the first crosstalk, and its limit [end][frequency]."""
    with h5py.File(path) as file, np.errstate(divide="ignore"):
        magnitudes = np.abs(file["response"][:, 0].astype(complex))
        return 20 * np.log10(magnitudes), file["limit_db"][0]


def plain(markup):
    text = html.unescape(re.sub("<[^>]*>", " ", markup))
    return " ".join(text.replace("\N{MINUS SIGN}", "-").split())


class Page:
    """A page's text and the data of its scripts, without a browser."""

    def __init__(self, path):
        self.markup = path.read_text(encoding="utf-8")
        self.body = re.search("<main>(.*)</main>", self.markup, re.S)[1].split("</noscript>")[1]
        self.text = plain(self.body)
        self.data = json.loads(re.search('id="data">(.*?)</script>', self.markup, re.S)[1])

    def paragraphs(self, kind):
        found = re.findall(f'<p class="{kind}"[^>]*>(.*?)</p>', self.body, re.S)
        return [plain(text) for text in found]

    def listings(self):
        return [html.unescape(text) for text in re.findall("<pre>\n(.*?)</pre>", self.body, re.S)]

    def parts(self, kind):
        return [part for part in self.data if part["type"] == kind]

    def plot(self, title):
        """The first whose title begins so."""
        titles = ((" ".join(part["title"].split()), part) for part in self.parts("plot"))
        return next(part for text, part in titles if text.startswith(title))

    def curves(self, title):
        plot = self.plot(title)
        return {plain(curve["name"]): curve for curve in plot["curves"]}
