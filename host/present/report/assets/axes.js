// Axes with units, as Chart.js scales. An axis is { label, unit, log, covers, whole }.

const GRID = "#e3e7ec";
const MINOR_GRID = "#f3f5f7";

// Lines at 1 to 9 times each power of ten, named as closely as the span allows.
function logTicks(low, high) {
  const decades = Math.log10(high / low);
  const named = decades <= 1 ? [1, 2, 3, 5, 7] : decades <= 2.5 ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / 7);
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.ceil(Math.log10(high)); ++power) {
    for (let digit = 1; digit <= (stride > 1 ? 1 : 9); ++digit) {
      ticks.push(
        {value: Number(`${digit}e${power}`), named: named.includes(digit) && power % stride === 0});
    }
  }
  return ticks.filter(({value}) => value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9));
}

function axisTitle(label, unit) {
  return {display: true, text: unit ? `${label} (${unit})` : label, color: FAINT_INK};
}

// Each tick carries its own prefix and unit, where the unit takes prefixes.
function logScale(axis, low, high) {
  const prefixed = PREFIXED_UNITS.has(axis.unit);
  const text = (value) => quantityText(value, prefixed ? axis.unit : "");
  return {
    type: "logarithmic",
    min: low,
    max: high,
    title: axisTitle(axis.label, prefixed ? "" : axis.unit),
    afterBuildTicks: (scale) => (scale.ticks = logTicks(low, high)),
    ticks:
      {autoSkip: false, callback: (value, index, ticks) => (ticks[index].named ? text(value) : "")},
    grid: {color: ({tick}) => (tick?.named ? GRID : MINOR_GRID)},
  };
}

// The title carries the one prefix of all ticks.
function linearScale(axis, low, high) {
  const {symbol, factor} = prefixFor(Math.max(Math.abs(low), Math.abs(high)), axis.unit);
  return {
    type: "linear",
    suggestedMin: low,
    suggestedMax: high,
    title: axisTitle(axis.label, symbol + axis.unit),
    ticks: {
      maxTicksLimit: 13,
      precision: axis.whole ? 0 : undefined,
      includeBounds: false,
      callback: (value) => numberText(value / factor, 8)
    },
    grid: {color: GRID},
  };
}

// The scale for these values. A tight one ends at the outermost of them, not at round numbers.
function scaleFor(axis, values, tight) {
  const covered = (axis.covers ?? []).filter((value) => canShow(axis, value));
  const [low, high] = extent(values.concat(covered));
  let scale;
  if (low > high) {
    scale = linearScale(axis, 0, 1);
    scale.ticks.display = false;
  } else if (axis.log && high > 3 * low) {
    const decade = (value, round) => 10 ** round(Math.log10(value));
    scale = tight ? logScale(axis, low, high)
                  : logScale(axis, decade(low, Math.floor), decade(high, Math.ceil));
  } else {
    scale = linearScale(axis, low, high);
    if (tight && low < high) Object.assign(scale, {min: low, max: high});
    if (tight && low === high) scale.afterBuildTicks = (built) => (built.ticks = [{value: low}]);
  }
  Object.assign(scale.ticks, {color: FAINT_INK, maxRotation: 0});
  return scale;
}

function canShow(axis, value) {
  return Number.isFinite(value) && (!axis.log || value > 0);
}
