// The map of the columns, on an equirectangular projection that is true at its middle latitude.

const KM_PER_DEGREE = 111.2;
const WIDEST_DISC = 7;
const TALLEST_MAP = 540;
const SHADE_STEPS = 5;

// The western edge: just past the widest gap in longitude, so that a map may cross 180°.
// Of gaps that are about as wide, as all round a global grid, it takes the first from 180°.
function westernEdge(longitudes) {
  const fromDateLine = (degrees) => (degrees + 180) % 360;
  const sorted = longitudes.map((degrees) => (degrees + 360) % 360)
    .sort((a, b) => fromDateLine(a) - fromDateLine(b));
  const gaps = sorted.map(fromDateLine).map((at, i, all) => at - all.at(i - 1) + (i > 0 ? 0 : 360));
  const widest = largest(gaps);
  return sorted[gaps.findIndex((gap) => gap > 0.99 * widest)];
}

// The width of a grid's cells along one axis, or 0 if the places stand at no even steps.
function gridStep(positions) {
  const stops = [...new Set(positions.map((at) => at.toFixed(5)))].map(Number).sort((a, b) => a - b);
  const gaps = stops.slice(1).map((at, i) => at - stops[i]).sort((a, b) => a - b);
  const usual = gaps[gaps.length >> 1];
  return positions.length >= 2 * stops.length && gaps[0] > 0.8 * usual ? usual : 0;
}

function projectPlaces(width) {
  const MARGIN = 22;
  const west = westernEdge(report.places.map((place) => place.longitude));
  const norths = report.places.map((place) => place.latitude);
  const middle = (smallest(norths) + largest(norths)) / 2;
  const squeeze = Math.max(Math.cos((middle * Math.PI) / 180), 0.05);
  const easts = report.places.map(({ longitude }) => {
    const offset = ((longitude + 360) % 360) - west;
    return (offset < 0 ? offset + 360 : offset) * squeeze;
  });
  const steps = [gridStep(easts), gridStep(norths)];
  const [across, up] = steps.includes(0) ? [0, 0] : steps;
  const wide = largest(easts);
  const tall = largest(norths) - smallest(norths);
  const zoom = Math.min( // Pixels a degree of latitude.
    (width - 2 * MARGIN) / Math.max(wide + across, 1e-4),
    (TALLEST_MAP - 2 * MARGIN) / Math.max(tall + up, 1e-4));
  const height = Math.max((tall + up) * zoom + 2 * MARGIN, width / 4);
  const spots = new Map(report.places.map(({ column }, i) => [column, {
    column,
    x: width / 2 + (easts[i] - wide / 2) * zoom,
    y: height / 2 - (norths[i] - middle) * zoom,
  }]));
  const degrees = (value, positive, negative) =>
    `${Math.abs(value).toFixed(1)}°${value < 0 ? negative : positive}`;
  const meridian = ((west + wide / squeeze / 2 + 180) % 360) - 180;
  return {
    spots,
    cell: up > 0 ? [across * zoom, up * zoom] : null,
    radius: clamp(Math.sqrt((width * height) / spots.size) / 5, 1.5, WIDEST_DISC),
    height: height + 10,
    centre: `${degrees(middle, "N", "S")} ${degrees(meridian, "E", "W")}`,
    pixelsPerKm: zoom / KM_PER_DEGREE,
  };
}

function drawScaleBar(svg, width, { height, pixelsPerKm, centre }) {
  const km = roundStep(width / 10 / pixelsPerKm);
  const length = km * pixelsPerKm;
  path(svg, `M10 ${height - 13}v4h${length}v-4`, "axis");
  label(svg, length + 15, height - 7, `${grouped(rounded(km))} km`, "small");
  label(svg, width - 8, height - 7, `around ${centre}`, "small end");
}

const placesOf = (columns, { spots }) => columns.flatMap((j) => spots.get(j) ?? []);

// Gives `node` that share of its hue.
function tinted(node, share) {
  node.style.setProperty("--tint", `${Math.round(100 * share)}%`);
  return node;
}

function drawPlaces(parent, columns, projection, classes, share = 1) {
  const marks = tinted(shape(parent, "g", { class: classes }), share);
  const places = placesOf(columns, projection);
  if (projection.cell) {
    const [across, up] = projection.cell.map((side) => side + 0.1); // So that no seam shows.
    const boxes = places.map(({ x, y }) => boxPath(x - across / 2, y - up / 2, across, up));
    path(marks, boxes.join(""), "cells");
  } else {
    const r = projection.radius;
    for (const { x, y } of places) shape(marks, "circle", { cx: x, cy: y, r, class: "disc" });
  }
}

// `shareOf` gives each column a number from 0 to 1.
function drawShaded(parent, columns, projection, classes, shareOf) {
  for (let step = 1; step <= SHADE_STEPS; ++step) {
    const isInStep = (j) => clamp(Math.ceil(shareOf(j) * SHADE_STEPS), 1, SHADE_STEPS) === step;
    drawPlaces(parent, columns.filter(isInStep), projection, classes, step / SHADE_STEPS);
  }
}

// At the place that is nearest to the middle of them.
function numberPlaces(parent, columns, projection, group) {
  const places = placesOf(columns, projection);
  if (places.length === 0) return;
  const mean = (axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length;
  const { x, y } = nearestPlace(places, mean("x"), mean("y"));
  const lift = projection.cell ? -5 : projection.radius + 3;
  label(parent, x, y - lift, groupName(group).replace(/^\D+(?=\d)/, ""), "title middle halo");
}

const nearestPlace = (places, x, y) =>
  places.reduce((a, b) => (Math.hypot(a.x - x, a.y - y) <= Math.hypot(b.x - x, b.y - y) ? a : b));

function addToKey(key, classes, share, name) {
  const entry = tinted(html(key, "li", { class: classes }), share);
  html(entry, "b", {}, name);
  return entry;
}

// The ground, with every place in grey. `describe` gives the lines for a column that is pointed at.
function startMap(figure, width, description, describe) {
  const KEY_WIDTH = 270;
  const mapWidth = width >= 3 * KEY_WIDTH ? width - KEY_WIDTH : width;
  const projection = projectPlaces(mapWidth);
  const svg = drawing(figure, mapWidth, projection.height, description);
  shape(svg, "rect", { width: mapWidth, height: projection.height, class: "land" });
  drawScaleBar(svg, mapWidth, projection);
  drawPlaces(svg, [...projection.spots.keys()], projection, "blank");
  const reach = Math.max(12, Math.hypot(...(projection.cell ?? [])) / 2);
  explainOnHover(svg, (x, y) => {
    const { column, ...at } = nearestPlace([...projection.spots.values()], x, y);
    return Math.hypot(at.x - x, at.y - y) > reach ? null : [fullName(column), ...describe(column)];
  });
  return { projection, marks: shape(svg, "g", { class: "marks" }), key: html(figure, "ul", { class: "key" }) };
}

// A column without a home is shown with the face in which it weighs most, such as a common factor.
DRAWINGS.homes = (figure, width, { homes }) => {
  const weights = report.weights.values;
  const { projection, marks, key } = startMap(figure, width, `Map of the ${noun}s`, (j) =>
    shownFaces.flatMap((face, group) => (face.includes(j)
      ? `${report.weights.name} in ${groupName(group).toLowerCase()}: ${asWeight(weights[group][j])}`
      : [])));
  // Once the hues are used up, they return paler.
  const shareOfSet = (group) => [0.85, 0.4, 0.62][Math.floor(group / HUES) % 3];
  followFaces((faces) => {
    const home = [...homes];
    faces.forEach((face, group) => {
      const isHeavier = (j) => !(weights[home[j]]?.[j] >= weights[group][j]);
      for (const j of face) if ((homes[j] ?? -1) < 0 && isHeavier(j)) home[j] = group;
    });
    const residents = faces.map((face, group) => face.filter((j) => home[j] === group));
    const showAll = () => {
      marks.replaceChildren();
      residents.forEach((columns, g) => drawPlaces(marks, columns, projection, hue(g), shareOfSet(g)));
      residents.forEach((columns, g) => numberPlaces(marks, columns, projection, g));
    };
    showAll();
    key.replaceChildren();
    faces.forEach((face, group) => {
      const entry = addToKey(key, hue(group), shareOfSet(group), groupName(group));
      const unplaced = face.length - placesOf(face, projection).length;
      html(entry, "span", {}, counted(face.length, "column"))
        .append(unplaced > 0 ? `, ${grouped(unplaced)} not on the map` : "");
      if (placeNames.get(face[0])) writeNames(html(entry, "p"), [placeNames.get(face[0])]);
      const heaviest = largest(weights[group]);
      entry.tabIndex = 0;
      entry.onpointerleave = entry.onblur = showAll;
      entry.onpointerenter = entry.onfocus = () => {
        marks.replaceChildren();
        drawShaded(marks, face, projection, hue(group), (j) => weights[group][j] / heaviest);
      };
    });
  });
};

DRAWINGS.shades = (figure, width, { name, values, marked }) => {
  const { projection, marks, key } = startMap(figure, width, `Map of ${name.toLowerCase()}`, (j) =>
    (values[j] === null ? [] : [`${name}: ${rounded(values[j], 2)}`]));
  const columns = [...values.keys()].filter((j) => values[j] !== null);
  const top = roundStep(Math.max(largest(columns.map((j) => values[j])), 1e-9));
  drawShaded(marks, columns, projection, hue(0), (j) => values[j] / top);
  for (const { x, y } of placesOf(marked, projection)) {
    shape(marks, "circle", { cx: x, cy: y, r: projection.radius + 2, class: "block" });
  }
  const bound = (step) => rounded((top * step) / SHADE_STEPS);
  for (let step = SHADE_STEPS; step > 0; --step) {
    addToKey(key, hue(0), step / SHADE_STEPS, `${bound(step - 1)} to ${bound(step)}`);
  }
};
