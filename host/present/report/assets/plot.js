// Line plots. A plot is { title, x, y, curves }, as Page::Plot in page.hpp.

const BAND_OPACITY = 0.17;
const LONE_HALF_WIDTH = 46;  // pixels on each side of the only x of a plot

// A curve's x is that of the curve before it unless given; its colour, the next that is free.
function completed(curves) {
  const taken = new Set(curves.map((curve) => curve.colour));
  let next = 0;
  let x;
  return curves.map((curve) => {
    x = curve.x ?? x;
    if (curve.colour >= 0) return {...curve, x};
    while (taken.has(next)) ++next;
    return {...curve, x, colour: next++};
  });
}

function pointsOf(curve, plot) {
  const shown = (value) => (canShow(plot.y, value) ? value : NaN);
  const points = curve.x.map((x, i) => ({x, y: shown(curve.y[i]), low: shown(curve.low?.[i])}));
  return points.filter((point) => canShow(plot.x, point.x));
}

// `under` counts the bands of this colour that lie under this one, and so darken it.
function datasetOf(curve, data, under, lone) {
  const dataset = {
    label: curve.name,
    data,
    borderColor: colour(curve.colour),
    backgroundColor: colour(curve.colour),
    borderWidth: curve.width ?? (curve.style === "dotted" ? 2 : 1.6),
    borderDash: DASHES[curve.style] ?? [],
    borderJoinStyle: "round",
    pointHoverRadius: 3,
    order: curve.colour === BLACK ? -1 : 0,  // a limit lies on top
  };
  if (curve.style === "band") {
    const swatchColour = colour(curve.colour, 1 - (1 - BAND_OPACITY) ** (under + 1));
    const backgroundColor = colour(curve.colour, BAND_OPACITY);
    return {
      ...dataset,
      band: true,
      swatch: "rect",
      swatchColour,
      backgroundColor,
      pointRadius: 0,
      pointHoverRadius: 0
    };
  }
  if (curve.style === "points") {
    return {...dataset, swatch: "rectRot", pointStyle: "rectRot", pointRadius: 4, clip: 6};
  }
  const gap = (index) => Number.isNaN(data[index]?.y ?? NaN);
  const pointRadius = data.map((_, index) => (!lone && gap(index - 1) && gap(index + 1) ? 2.5 : 0));
  const fill = curve.filled
    ? {fill: "origin", backgroundColor: colour(curve.colour, 0.25), swatch: "rect"}
    : {};
  return {...dataset, swatch: "line", showLine: true, pointRadius, ...fill};
}

function visibleDatasets(chart) {
  return chart.data.datasets.filter((_, index) => chart.isDatasetVisible(index));
}

// Runs of points without a gap.
function stretches(points) {
  const runs = [[]];
  for (const point of points) {
    if (Number.isNaN(point.y)) {
      runs.push([]);
    } else {
      runs.at(-1).push(point);
    }
  }
  return runs.filter((run) => run.length > 0);
}

// A band of one point becomes a box.
function paintBands(chart, lone) {
  const {ctx, scales, chartArea} = chart;
  const pixel = (y) => (Number.isNaN(y) ? chartArea.bottom : scales.y.getPixelForValue(y));
  for (const dataset of visibleDatasets(chart).filter(({band}) => band)) {
    ctx.fillStyle = dataset.backgroundColor;
    for (const run of stretches(dataset.data)) {
      let edge = run.map((point) => [scales.x.getPixelForValue(point.x), point]);
      const half = lone ? 0.7 * LONE_HALF_WIDTH : 3;
      if (run.length === 1) edge = [-half, half].map((shift) => [edge[0][0] + shift, run[0]]);
      ctx.beginPath();
      edge.forEach(([x, point]) => ctx.lineTo(x, pixel(point.y)));
      edge.reverse().forEach(([x, point]) => ctx.lineTo(x, pixel(point.low)));
      ctx.fill();
    }
  }
}

// With only one x, each line becomes a short level stroke, as in a box plot.
function paintLoneLines(chart) {
  const {ctx, scales} = chart;
  for (const dataset of visibleDatasets(chart).filter(({showLine}) => showLine)) {
    Object.assign(ctx, {strokeStyle: dataset.borderColor, lineWidth: 2})
      .setLineDash(dataset.borderDash);
    for (const point of dataset.data) {
      const [x, y] = [scales.x.getPixelForValue(point.x), scales.y.getPixelForValue(point.y)];
      strokeLine(ctx, x - LONE_HALF_WIDTH, y, x + LONE_HALF_WIDTH, y);
    }
  }
}

function paintMarker({ctx, scales, chartArea}, value) {
  const x = scales.x.getPixelForValue(value);
  Object.assign(ctx, {strokeStyle: FAINT_INK, lineWidth: 1}).setLineDash([2, 2]);
  strokeLine(ctx, x, chartArea.top, x, chartArea.bottom);
}

function paintMessage({ctx, chartArea: area}, text) {
  Object.assign(
    ctx, {fillStyle: FAINT_INK, textAlign: "center", font: `13px ${Chart.defaults.font.family}`});
  ctx.fillText(text, area.left + area.width / 2, area.top + area.height / 2);
}

function tooltipFor(plot) {
  const label = ({dataset, raw}) => {
    const low = Number.isNaN(raw.low) ? "" : `${quantityText(raw.low, plot.y.unit)} to `;
    return `${dataset.label}: ${low}${quantityText(raw.y, plot.y.unit)}`;
  };
  const title = (items) => (items.length > 0 ? quantityText(items[0].raw.x, plot.x.unit) : "");
  return {
    callbacks: {title, label},
    filter: (item) => item.dataset.label && !Number.isNaN(item.raw.y)
  };
}

// What Figure.show takes. A `link` has marker(), the x to mark if any, and pick(x) for a click.
function plotContents(plot, link) {
  const curves = completed(plot.curves);
  const points = curves.map((curve) => pointsOf(curve, plot));
  const xs = points.flat().map((point) => point.x);
  const ys = points.flat().flatMap((point) => [point.y, point.low]).filter(Number.isFinite);
  const lone = xs.every((x) => x === xs[0]);
  const bandsUnder = (curve, index) =>
    curves.slice(0, index)
      .filter((other) => other.style === "band" && other.colour === curve.colour)
      .length;
  return {
    title: plot.title,
    datasets:
      curves.map((curve, index) => datasetOf(curve, points[index], bandsUnder(curve, index), lone)),
    paintUnder: (chart) => paintBands(chart, lone),
    paintOver(chart) {
      if (ys.length === 0) paintMessage(chart, plot.ifEmpty ?? "No values to show");
      if (lone) {
        paintLoneLines(chart);
      } else if (link?.marker() !== undefined) {
        paintMarker(chart, link.marker());
      }
    },
    options: {
      scales: {x: scaleFor(plot.x, xs, !plot.x.loose), y: scaleFor(plot.y, ys, false)},
      interaction: {mode: "nearest", axis: "x", intersect: false},
      onClick(event, _, chart) {
        const inPlot = event.y >= chart.chartArea.top && event.y <= chart.chartArea.bottom;
        if (inPlot) link?.pick(chart.scales.x.getValueForPixel(event.x));
      },
      plugins: {tooltip: tooltipFor(plot)},
    },
  };
}

// The end and frequency that the reader picked for one crosstalk, shared by its figures.
class Choice {
  static byLink = new Map();
  listeners = [];

  static of(link) {
    if (!Choice.byLink.has(link)) Choice.byLink.set(link, new Choice());
    return Choice.byLink.get(link);
  }

  // Without a picker there are no frequencies, and nothing to pick.
  pick(end, frequency) {
    if (!this.frequencies) return;
    this.end = end;
    this.index = nearestIndex(this.frequencies, frequency);
    this.frequency = this.frequencies[this.index];
    this.listeners.forEach((listener) => listener());
  }
}

function buildPlot(parent, plot) {
  const figure = new Figure(parent);
  if (plot.link === undefined) return figure.show(plotContents(plot));
  const choice = Choice.of(plot.link);
  choice.listeners.push(() => figure.repaint());
  const link = {
    marker: () => (choice.end === plot.end ? choice.frequency : undefined),
    pick: (frequency) => choice.pick(plot.end, frequency),
  };
  return figure.show(plotContents(plot, link));
}
