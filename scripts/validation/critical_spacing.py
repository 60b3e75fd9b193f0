"""The slopes of crosstalk against spacing, and the two critical spacings."""

from typing import Any

from .program import PAPERS_STUDIES, Xtalk
from .table import Claim, Row, about

TITLE = "Xiao, Ran and Du: the critical spacing"
METHOD = (
    "From `xtalk spacing` at 276 MHz and the near end. The paper lists no measured levels, so the "
    "fit is given points of the published curve, and must find its constants again."
)

SLOPES = (-2.60, -1.02, -0.50, -0.29, -0.18, -0.12, -0.09, -0.06)
OMITTED = (
    "The paper gives neither the line's length nor the insulation's permittivity. We take 1 m and "
    "3.5, and near a resonance the slope depends on both."
)
RESONANCE = (
    "At a fixed frequency, a change of length moves the line in and out of resonance. The critical "
    "spacing grows with length only as a trend."
)


def analysis(xtalk: Xtalk) -> Any:
    return xtalk.json(
        "spacing",
        "critical_spacing",
        *("--frequency=276MHz", "--from=25mm", "--to=95mm", "--step=10mm"),
        f"--measured={PAPERS_STUDIES / 'critical_spacing_fit.csv'}",
    )


def growth(xtalk: Xtalk, key: str, first: int, last: int) -> float:
    """Of the critical spacing in mm, between two entries of "by_length" or "by_height"."""
    entries = analysis(xtalk)[key]
    return float(entries[last]["critical_spacing_m"] - entries[first]["critical_spacing_m"]) * 1e3


def rows(xtalk: Xtalk) -> list[Row]:
    answer = analysis(xtalk)
    fit = answer["measured"]
    grows = Claim("grows", low=0)
    return [
        *(
            Row(
                f"Slope at {point['spacing_m'] * 1e3:.0f} mm",
                about(slope, round(abs(slope) / 10, 3)),
                point["slope"],
                "V/m",
                3,
                OMITTED,
            )
            for point, slope in zip(answer["curve"], SLOPES, strict=True)
        ),
        Row(
            "Critical spacing, computed", about(72, 2), answer["critical_spacing_m"] * 1e3, "mm", 1
        ),
        Row(
            "Its change from a height of 5 to 10 mm",
            grows,
            growth(xtalk, "by_height", 0, 2),
            "mm",
            1,
        ),
        Row(
            "Its change from a height of 10 to 20 mm",
            grows,
            growth(xtalk, "by_height", 2, 4),
            "mm",
            1,
        ),
        Row(
            "Its change from a length of 0.5 to 0.75 m",
            grows,
            growth(xtalk, "by_length", 0, 1),
            "mm",
            1,
            RESONANCE,
        ),
        Row(
            "Its change from a length of 0.5 to 1 m",
            grows,
            growth(xtalk, "by_length", 0, 2),
            "mm",
            1,
        ),
        Row(
            "Its change from a length of 1 to 2 m", grows, growth(xtalk, "by_length", 2, 4), "mm", 1
        ),
        Row("Fit: exponent b", about(-0.3746, 0.001), fit["b"], "power", 4),
        Row(
            "Critical spacing of the fit", about(54, 0.5), fit["critical_spacing_m"] * 1e3, "mm", 1
        ),
    ]
