// A chart with its title and its button for saving.

// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow.
const COLOURS =
  ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8a8a8a"];
const [BLUE, VERMILION, , , ORANGE, , BLACK, GREY] = COLOURS.keys();
const INK = "#1c2430";
const FAINT_INK = "#566070";
const EAGER_FIGURES = 32;
const RESIZE_DELAY_MS = 300;
const DASHES = {
  dashed: [7, 4],
  dotted: [2, 3]
};

function colour(index, opacity = 1) {
  const alpha = Math.round(255 * opacity).toString(16).padStart(2, "0");
  return COLOURS[index % COLOURS.length] + alpha;
}

Chart.defaults.animation = false;
Chart.defaults.color = INK;
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.responsive = false;
Chart.defaults.devicePixelRatio = Math.max(2, window.devicePixelRatio);  // sharp on paper too

// Gives a saved image a white ground, and lets a chart paint under and over its datasets.
const PAINTER = {
  id: "painter",
  beforeDraw({ctx, width, height}) {
    ctx.save();
    ctx.fillStyle = "#fff";
    ctx.fillRect(0, 0, width, height);
    ctx.restore();
  },
  beforeDatasetsDraw: (chart) => paintClipped(chart, chart.config.data.paintUnder),
  afterDatasetsDraw: (chart) => paintClipped(chart, chart.config.data.paintOver),
};

function paintClipped(chart, paint) {
  const {ctx, chartArea: area} = chart;
  ctx.save();
  ctx.beginPath();
  ctx.rect(area.left, area.top, area.width, area.height);
  ctx.clip();
  paint?.(chart);
  ctx.restore();
}

function strokeLine(ctx, x0, y0, x1, y1) {
  ctx.beginPath();
  ctx.moveTo(x0, y0);
  ctx.lineTo(x1, y1);
  ctx.stroke();
}

// Each dataset with a label gets a swatch in its `swatch` style.
function legendItems(chart) {
  const itemOf = (dataset, datasetIndex) => ({
    text: dataset.label,
    datasetIndex,
    hidden: !chart.isDatasetVisible(datasetIndex),
    fontColor: INK,
    pointStyle: dataset.swatch,
    fillStyle: dataset.swatchColour ?? dataset.backgroundColor,
    strokeStyle: dataset.borderColor,
    lineWidth: dataset.swatch === "line" ? 2 : 0,
    lineDash: dataset.borderDash,
  });
  return chart.data.datasets.map(itemOf).filter((item) => item.text);
}

class Figure {
  static all = [];

  constructor(parent, className = "") {
    this.canvas = element("canvas");
    this.canvas.setAttribute("role", "img");
    const save = element("button", {type: "button", onclick: () => this.save()}, "Save PNG");
    const frame = element("div", {className: "canvas"}, this.canvas);
    parent.append(element("figure", {className}, frame, save));
    Figure.all.push(this);
  }

  // Call once the page is laid out. A long page draws its later figures only as they come near.
  static start() {
    Figure.all.forEach((figure, rank) => {
      const frame = figure.canvas.parentElement;
      const setNear = (near) => {
        figure.near = near;
        if (near) figure.draw();
      };
      if (rank < EAGER_FIGURES && !frame.closest("details")) {
        setNear(true);
      } else {
        const watch = (seen) => setNear(seen.at(-1).isIntersecting);
        new IntersectionObserver(watch, {rootMargin: "1500px"}).observe(frame);
      }
      new ResizeObserver(() => figure.resizeSoon()).observe(frame);
    });
  }

  // Chart.js would resize at once, and leave the canvas blank in a print or a whole-page capture.
  // Until this does, the style scales the old picture.
  resizeSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const {clientWidth: width, clientHeight: height} = this.canvas.parentElement;
      const fits = width === this.chart?.width && height === this.chart?.height;
      if (!fits) this.chart?.resize(width, height);
    }, RESIZE_DELAY_MS);
  }

  // `contents` has title, datasets, options and, if needed, type, labels, paintUnder and paintOver.
  show(contents) {
    this.title = contents.title;
    this.canvas.setAttribute("aria-label", contents.title);
    this.waiting = contents;
    if (this.near) this.draw();
  }

  draw() {
    if (!this.waiting) return;
    const {title, type = "scatter", options, ...data} = this.waiting;
    this.waiting = null;
    const labels = {
      usePointStyle: true,
      pointStyleWidth: 20,
      padding: 8,
      font: {size: 11.5},
      generateLabels: legendItems
    };
    options.plugins = {
      ...options.plugins,
      title: {
        display: true,
        text: title,
        align: "start",
        font: {size: 13},
        padding: {top: 4, bottom: 14}
      },
      legend: {position: "bottom", labels},
    };
    if (this.chart) {
      Object.assign(this.chart, {data, options}).update();
    } else {
      const {clientWidth: width, clientHeight: height} = this.canvas.parentElement;
      Object.assign(this.canvas, {width, height});
      this.chart = new Chart(this.canvas, {type, data, options, plugins: [PAINTER]});
    }
  }

  repaint() {
    this.chart?.draw();
  }

  save() {
    this.draw();
    this.chart.setActiveElements([]);
    this.chart.tooltip.setActiveElements([], {});
    this.repaint();
    const name = this.title.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "");
    element("a", {href: this.canvas.toDataURL(), download: `${name || "plot"}.png`}).click();
  }
}

window.addEventListener("beforeprint", () => Figure.all.forEach((figure) => figure.draw()));
