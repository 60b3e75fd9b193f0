"""The plots of the report, through matplotlib.

Each draws on `ax`, or on a new figure, and returns the axes. `crosstalk` may be left out if the
study has one. `frequency` picks the nearest point; by default, that of the highest level.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray

from xtalk._errors import InputError, optional
from xtalk._files import geometry
from xtalk._results import level_db
from xtalk._types import Count, End

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVEL = "Level (dB)"
_FREQUENCY = "Frequency (Hz)"
_CURVES = {
    "max_db": ("Highest", "C1", "-"),
    "estimate_db": ("Estimate", "C2", ":"),
    "envelope_db": ("Envelope", "C4", "-."),
    "limit_db": ("Limit", "C3", "--"),
}


def _plain(text: object) -> str:
    """A name from the study, which matplotlib must not take for mathematics."""
    return str(text).replace("$", r"\$")


def _axes(ax: "Axes | None", title: str, **settings: Any) -> "Axes":
    if ax is None:
        ax = optional("matplotlib.pyplot", "plot", "matplotlib").subplots(layout="constrained")[1]
    ax.set(title=_plain(title), **settings)
    ax.grid(True, alpha=0.3)
    return ax


def _choose(keyword: str, value: object, choices: list[Any]) -> Any:
    if value is None and len(choices) == 1:
        return choices[0]
    if value not in choices:
        raise InputError(f"the keyword {keyword} takes one of {choices}, and not {value!r}.")
    return value


def _curve(result: xarray.Dataset, crosstalk: str | None, end: End) -> tuple[xarray.Dataset, str]:
    name = _choose("crosstalk", crosstalk, result["crosstalk"].values.tolist())
    curve = result.sel(crosstalk=name, line_end=_choose("end", end, ["near", "far"]))
    return curve, f"{name}, {end} end"


def _sample(
    result: xarray.Dataset, crosstalk: str | None, end: End, frequency: float | None
) -> tuple[np.ndarray[Any, Any], float, str]:
    """The solved realisations' levels at one point, its limit, and a title."""
    curve, title = _curve(result, crosstalk, end)
    if frequency is None:
        frequency = float(curve["max_db"].idxmax("frequency"))
    point = curve.sel(frequency=frequency, method="nearest")
    levels = level_db(point).values
    title += f", {float(point['frequency']) / 1e6:.4g} MHz"
    return levels[~np.isnan(levels)], float(point["limit_db"]), title


def levels(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The median, bands between the quantiles, the highest level, the bounds and the limit."""
    curve, title = _curve(result, crosstalk, end)
    ax = _axes(ax, title, xscale="log", xlabel=_FREQUENCY, ylabel=_LEVEL)
    frequency, quantile = curve["frequency"].values, curve["quantile_db"].sortby("probability")
    shares = (100 * quantile["probability"].values).tolist()
    for low in range(len(shares) // 2):
        label = f"{shares[low]:g} to {shares[-1 - low]:g} %"
        band = quantile.values[low], quantile.values[-1 - low]
        ax.fill_between(frequency, *band, color="C0", alpha=0.15 + 0.1 * min(low, 3), label=label)
    if len(shares) % 2 == 1:
        middle = len(shares) // 2
        label = "Median" if shares[middle] == 50 else f"{shares[middle]:g} %"
        ax.plot(frequency, quantile.values[middle], color="C0", label=label)
    for name, (label, colour, style) in _CURVES.items():
        if np.isfinite(curve[name].values).any():
            ax.plot(frequency, curve[name].values, color=colour, linestyle=style, label=label)
    ax.legend()
    return ax


def histogram(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    frequency: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The distribution of the level at one frequency."""
    sample, limit, title = _sample(result, crosstalk, end, frequency)
    ax = _axes(ax, title, xlabel=_LEVEL, ylabel="Realisations")
    ax.hist(sample[np.isfinite(sample)], bins="rice")
    return _mark_limit(ax, limit)


def exceedance(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    frequency: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The share of the realisations that reach each level, at one frequency."""
    sample, limit, title = _sample(result, crosstalk, end, frequency)
    ax = _axes(ax, title, yscale="log", xlabel=_LEVEL, ylabel="Share at or above")
    ax.step(np.sort(sample), np.arange(sample.size, 0, -1) / sample.size, where="pre")
    return _mark_limit(ax, limit)


def _mark_limit(ax: "Axes", limit: float) -> "Axes":
    if np.isfinite(limit):
        label, colour, style = _CURVES["limit_db"]
        ax.axvline(limit, color=colour, linestyle=style, label=label)
        ax.legend()
    return ax


def convergence(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    frequency: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The median and the 95 % quantile at one frequency, as the run went on."""
    sample, _, title = _sample(result, crosstalk, end, frequency)
    ax = _axes(ax, title, xscale="log", xlabel="Realisations", ylabel=_LEVEL)
    counts = np.unique(np.geomspace(1, sample.size, 60).round().astype(int))
    for label, share in (("Median", 0.5), ("95 %", 0.95)):
        ax.plot(counts, [np.quantile(sample[:count], share) for count in counts], label=label)
    ax.legend()
    return ax


def sensitivities(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The six largest total Sobol' indices over frequency."""
    if "sobol_total" not in result:
        raise InputError("this result has no Sobol' indices. Give one of xtalk.sensitivity().")
    curve, title = _curve(result, crosstalk, end)
    ax = _axes(ax, title, xscale="log", xlabel=_FREQUENCY, ylabel="Total index")
    total = curve["sobol_total"]
    for index in total.sortby(-total.mean("frequency"))[:6]:
        ax.plot(curve["frequency"].values, index.values, label=_plain(index["factor"].item()))
    ax.legend()
    return ax


def response(
    result: xarray.Dataset,
    crosstalk: str | None = None,
    end: End = "near",
    *,
    realisation: Count | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """One realisation's level: by default that with the least margin, or else the highest level."""
    curve, title = _curve(result, crosstalk, end)
    level, limit = level_db(curve), curve["limit_db"]
    if realisation is None:
        excess = level - limit if limit.notnull().any() else level
        realisation = int(excess.max("frequency").idxmax("realisation"))
    ax = _axes(ax, title, xscale="log", xlabel=_FREQUENCY, ylabel=_LEVEL)
    frequency, number = curve["frequency"].values, int(realisation)
    ax.plot(frequency, level.sel(realisation=number).values, label=f"Realisation {number}")
    if limit.notnull().any():
        label, colour, style = _CURVES["limit_db"]
        ax.plot(frequency, limit.values, color=colour, linestyle=style, label=label)
    ax.legend()
    return ax


def cross_section(
    result: xarray.Dataset,
    realisation: Count | None = None,
    *,
    at: float = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """The conductors' centres in one realisation, `at` metres along the line."""
    table = geometry(result, realisation)
    z = table["z_m"][(table["z_m"] - at).abs().idxmin()]
    ax = _axes(ax, f"z = {z:.4g} m", xlabel="x (mm)", ylabel="y (mm)")
    ax.set_aspect("equal", adjustable="datalim")
    for row in table[table["z_m"] == z].itertuples():
        centre = 1e3 * row.x_m, 1e3 * row.y_m
        ax.plot(*centre, "o", color="C0")
        ax.annotate(_plain(row.conductor), centre, xytext=(4, 4), textcoords="offset points")
    return ax


def distance(
    result: xarray.Dataset,
    first: str,
    second: str,
    realisation: Count | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The distance between two conductors' centres along the line, in one realisation."""
    table = geometry(result, realisation)
    names = table["conductor"].unique().tolist()
    one, other = (
        table[table["conductor"] == _choose(keyword, name, names)].set_index("z_m")[["x_m", "y_m"]]
        for keyword, name in (("first", first), ("second", second))
    )
    apart = one - other
    ax = _axes(ax, f"{first} to {second}", xlabel="z (m)", ylabel="Distance (mm)")
    ax.plot(apart.index.values, 1e3 * np.hypot(apart["x_m"].values, apart["y_m"].values))
    return ax
