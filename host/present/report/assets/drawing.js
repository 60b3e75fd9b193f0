// A realisation's cross-section along the line. See Drawing in document.hpp.

const ROLE_COLOURS = {
  culprit: VERMILION,
  victim: BLUE,
  other: GREY
};
const STRIP_FRAMES = 7;
const LABEL_FONT = `11px ${Chart.defaults.font.family}`;

// The centres [x, y] of a cable's wires at one place; none where the cable is absent.
function wireCentres(cable, place) {
  const flat = cable.wires[place];
  return flat.flatMap((x, index) => (index % 2 === 0 ? [[x, flat[index + 1]]] : []));
}

function cableCentre(cable, place) {
  const wires = wireCentres(cable, place);
  return [0, 1].map((axis) => sum(wires.map((wire) => wire[axis])) / wires.length);
}

// The ranges of x and y that hold every cable everywhere. A plane or tube that is so far away that
// it would shrink the cables to dots stays outside.
function viewOf(drawing) {
  const discs = drawing.cables.flatMap(
    (cable) =>
      drawing.places.map((_, place) => [...cableCentre(cable, place), cable.outlineRadius]),
  );
  discs.push(...drawing.bundles);
  const range = (axis) => extent(
    discs.flatMap((disc) => [disc[axis] - disc[2], disc[axis] + disc[2]]).filter(Number.isFinite));
  const [x, y] = [range(0), range(1)];
  const size = Math.max(x[1] - x[0], y[1] - y[0]);
  const tube = [-drawing.tubeRadius, drawing.tubeRadius];
  if (drawing.tubeRadius > 0 && drawing.tubeRadius < 1.5 * size) return {x: tube, y: tube};
  if (drawing.plane && y[0] < 0.7 * size) return {x, y: [0, y[1]]};
  const height = quantityText((y[0] + y[1]) / 2, "m", 3);
  if (drawing.plane) return {x, y, remark: `Ground plane ${height} below the middle`};
  if (drawing.tubeRadius > 0) {
    return {x, y, remark: `In a tube of radius ${quantityText(drawing.tubeRadius, "m", 3)}`};
  }
  return {x, y};
}

// Paints to scale, in metres, inside a box of the canvas.
class Pen {
  constructor(ctx, view, box, margin) {
    const [width, height] = [view.x[1] - view.x[0], view.y[1] - view.y[0]];
    this.ctx = ctx;
    this.box = box;
    this.scale = Math.min((box.width - 2 * margin) / width, (box.height - 2 * margin) / height);
    this.left = box.left + box.width / 2 - (this.scale * (view.x[0] + view.x[1])) / 2;
    this.ground = box.top + box.height / 2 + (this.scale * (view.y[0] + view.y[1])) / 2;
  }

  pixel([x, y]) {
    return [this.left + this.scale * x, this.ground - this.scale * y];
  }

  circle(centre, radius, {fill, stroke, width = 1, dash = []}) {
    const {ctx} = this;
    ctx.beginPath();
    ctx.arc(...this.pixel(centre), Math.max(1.5, this.scale * radius), 0, 2 * Math.PI);
    if (fill) Object.assign(ctx, {fillStyle: fill}).fill();
    ctx.setLineDash(dash);
    if (stroke) Object.assign(ctx, {strokeStyle: stroke, lineWidth: width}).stroke();
    ctx.setLineDash([]);
  }

  text(text, x, y, textAlign = "center") {
    Object.assign(this.ctx, {font: LABEL_FONT, textAlign, textBaseline: "middle", fillStyle: INK});
    Object.assign(this.ctx, {strokeStyle: "#ffffffcc", lineWidth: 3, lineJoin: "round"})
      .strokeText(text, x, y);
    this.ctx.fillText(text, x, y);
  }
}

function paintSurroundings(pen, drawing, view) {
  const {ctx, box} = pen;
  if (drawing.plane && !view.remark) {
    Object.assign(ctx, {strokeStyle: INK, lineWidth: 1});
    const [left, right] = [box.left + 8, box.left + box.width - 8];
    strokeLine(ctx, left, pen.ground, right, pen.ground);
    for (let x = left + 5; x <= right; x += 8) {
      strokeLine(ctx, x, pen.ground, x - 5, pen.ground + 5);
    }
  }
  if (drawing.tubeRadius > 0 && !view.remark) {
    pen.circle([0, 0], drawing.tubeRadius, {stroke: INK, width: 2});
  }
  for (const [x, y, radius] of drawing.bundles) {
    pen.circle([x, y], radius, {stroke: FAINT_INK, dash: [4, 3]});
  }
}

// A pair's p wire is filled, and its n wire hollow.
function paintCable(pen, cable, place) {
  const hue = ROLE_COLOURS[cable.role];
  const centre = cableCentre(cable, place);
  pen.circle(centre, cable.outlineRadius, {fill: colour(hue, 0.1)});
  cable.shieldRadii.forEach(
    (radius) => pen.circle(centre, radius, {stroke: colour(hue), width: 2}));
  if (cable.wireRadius === 0) return;
  wireCentres(cable, place).forEach((wire, index) => {
    pen.circle(wire, cable.insulatedRadius, {fill: colour(hue, 0.3)});
    pen.circle(
      wire, cable.wireRadius, {fill: index === 0 ? colour(hue) : "#fff", stroke: colour(hue)});
  });
}

function paintSection(pen, drawing, view, place) {
  paintSurroundings(pen, drawing, view);
  const present = drawing.cables.filter((cable) => cable.wires[place].length > 0);
  present.forEach((cable) => paintCable(pen, cable, place));
  return present;
}

// A bar of 1, 2 or 5 times a power of ten, at most 90 pixels long.
function paintScaleBar(pen) {
  const {ctx, box} = pen;
  const decade = 10 ** Math.floor(Math.log10(90 / pen.scale));
  const length = decade * [5, 2, 1].find((digit) => digit * decade * pen.scale <= 90.001);
  const [x, y] = [box.left + 8, box.top + 20];
  Object.assign(ctx, {strokeStyle: INK, lineWidth: 2});
  strokeLine(ctx, x, y, x + length * pen.scale, y);
  pen.text(quantityText(length, "m"), x, y - 10, "left");
}

// Names go on the cables that are drawn large, clear of their wires, or else above a few cables.
function paintNames(pen, cables, place) {
  for (const cable of cables) {
    const [x, y] = pen.pixel(cableCentre(cable, place));
    const radius = pen.scale * cable.outlineRadius;
    const [wireX, wireY] = pen.pixel(wireCentres(cable, place)[0]);
    const upright = Math.abs(wireY - y) > Math.abs(wireX - x) + 1;
    if (cable.wireRadius === 0) {
      if (radius > 30) pen.text(cable.name, x, y - radius - 7);
    } else if (radius > 20) {
      pen.text(cable.name, x, upright ? y : y - 0.72 * radius);
    } else if (cables.length <= 4) {
      pen.text(cable.name, x, y - radius - 9);
    }
  }
}

// A chart without axes, whose legend names the roles.
function sketchContents(drawing, title, paintOver) {
  const datasets = Object.entries(ROLE_COLOURS).flatMap(([role, hue]) => {
    const cable = drawing.cables.find((candidate) => candidate.role === role);
    const name = cable?.name === role ? role : `${cable?.name} (${role})`;
    const label = role === "other" ? "Other cables" : name;
    return cable ? [{label, data: [], swatch: "rect", backgroundColor: colour(hue)}] : [];
  });
  const options = {events: [], scales: {x: {display: false}, y: {display: false}}};
  return {title, datasets, paintOver, options};
}

function sectionContents(drawing, view, place) {
  const where =
    drawing.places.length > 1 ? ` at ${quantityText(drawing.places[place], "m")}` : ", all along";
  return sketchContents(
    drawing, `Cross-section${where}: ${drawing.title}`, ({ctx, chartArea: area}) => {
      const pen = new Pen(ctx, view, area, 20);
      paintNames(pen, paintSection(pen, drawing, view, place), place);
      paintScaleBar(pen);
      if (view.remark) pen.text(view.remark, area.left + area.width / 2, area.bottom - 7);
    });
}

function stripContents(drawing, view) {
  return sketchContents(
    drawing, `From ${drawing.start} to ${drawing.finish}: ${drawing.title}`,
    ({ctx, chartArea: area}) => {
      const frames = Math.min(STRIP_FRAMES, Math.max(2, Math.floor(area.width / 110)));
      const width = area.width / frames;
      for (let frame = 0; frame < frames; ++frame) {
        const place = Math.round((frame * (drawing.places.length - 1)) / (frames - 1));
        const box =
          {left: area.left + frame * width, top: area.top, width, height: area.height - 16};
        const pen = new Pen(ctx, view, box, 7);
        paintSection(pen, drawing, view, place);
        Object.assign(ctx, {strokeStyle: GRID, lineWidth: 1});
        if (frame > 0) strokeLine(ctx, box.left, area.top, box.left, area.bottom);
        pen.text(
          quantityText(drawing.places[place], "m", 3), box.left + width / 2, area.bottom - 8);
      }
    });
}

// Between the centres of culprit and victim; nothing if they are one cable.
function distancePlot(drawing) {
  const [culprit, victim] =
    ["culprit", "victim"].map((role) => drawing.cables.find((cable) => cable.role === role));
  if (!culprit || !victim) return undefined;
  const distances = drawing.places.map((_, place) => {
    const [from, to] = [cableCentre(culprit, place), cableCentre(victim, place)];
    return Math.hypot(to[0] - from[0], to[1] - from[1]);
  });
  const touching = drawing.places.map(() => culprit.outlineRadius + victim.outlineRadius);
  return {
    title: `Culprit to victim: ${drawing.title}`,
    x: {label: `Distance from ${drawing.start}`, unit: "m"},
    y: {
      label: "Between their centres",
      unit: "m",
      covers: [0, 1.05 * extent(distances.filter(Number.isFinite))[1]]
    },
    curves: [
      {name: "Distance", colour: BLUE, x: drawing.places, y: distances},
      {name: "Outlines touch", colour: GREY, style: "dashed", y: touching},
    ],
  };
}

function buildDrawing(parent, drawing) {
  const view = viewOf(drawing);
  const grid = element("div", {className: "figures"});
  parent.classList.add("drawing");
  parent.append(grid);
  if (drawing.places.length === 1) {
    return new Figure(grid, "short").show(sectionContents(drawing, view, 0));
  }

  const section = new Figure(grid);
  const plot = distancePlot(drawing);
  const distance = plot && new Figure(grid);
  const dial = slider(`Distance from ${drawing.start}`, drawing.places, "m", pick);
  let place;
  function pick(z) {
    place = nearestIndex(drawing.places, z);
    dial.show(place);
    section.show(sectionContents(drawing, view, place));
    distance?.repaint();
  }
  parent.prepend(element("div", {className: "controls"}, dial.label));
  new Figure(parent, "strip").show(stripContents(drawing, view));
  distance?.show(plotContents(plot, {marker: () => drawing.places[place], pick}));

  // It opens where culprit and victim come closest.
  const distances =
    plot?.curves[0].y.map((value) => (Number.isNaN(value) ? Infinity : value)) ?? [0];
  return pick(drawing.places[nearestIndex(distances, 0)]);
}
