// A map of each group's face, on an equirectangular projection that is true at its middle latitude.

const KM_PER_DEGREE = 111.2;

// The western edge: just past the widest gap in longitude, so that a map may cross 180°.
function westernEdge(longitudes) {
  const sorted = longitudes.map((degrees) => (degrees + 360) % 360).sort((a, b) => a - b);
  const gaps = sorted.map((degrees, i) => degrees - (i > 0 ? sorted[i - 1] : sorted.at(-1) - 360));
  return sorted[gaps.indexOf(largest(gaps))];
}

function projectPlaces(width) {
  const MARGIN = 20;
  const west = westernEdge(report.places.map((place) => place.longitude));
  const norths = report.places.map((place) => place.latitude);
  const middle = (smallest(norths) + largest(norths)) / 2;
  const squeeze = Math.max(Math.cos((middle * Math.PI) / 180), 0.05);
  const easts = report.places.map(({ longitude }) => {
    const offset = ((longitude + 360) % 360) - west;
    return (offset < 0 ? offset + 360 : offset) * squeeze;
  });
  const wide = largest(easts);
  const tall = largest(norths) - smallest(norths);
  const zoom = (width - 2 * MARGIN) / Math.max(wide, tall, 1e-4); // Pixels a degree of latitude.
  const height = Math.max(tall * zoom + 2 * MARGIN, width / 3);
  const spots = report.places.map(({ column }, i) => ({
    column,
    x: width / 2 + (easts[i] - wide / 2) * zoom,
    y: height / 2 - (norths[i] - middle) * zoom,
  }));
  const degrees = (value, positive, negative) =>
    `${Math.abs(value).toFixed(1)}°${value < 0 ? negative : positive}`;
  const meridian = ((west + wide / squeeze / 2 + 180) % 360) - 180;
  const centre = `${degrees(middle, "N", "S")} ${degrees(meridian, "E", "W")}`;
  return { spots, height: height + 10, centre, pixelsPerKm: zoom / KM_PER_DEGREE };
}

function drawScaleBar(svg, width, { height, pixelsPerKm, centre }) {
  const km = roundStep(width / 10 / pixelsPerKm);
  const length = km * pixelsPerKm;
  path(svg, `M10 ${height - 13}v4h${length}v-4`, "axis");
  label(svg, length + 15, height - 7, `${grouped(rounded(km))} km`, "small");
  label(svg, width - 8, height - 7, `around ${centre}`, "small end");
}

function drawMap(grid, width, group, projection) {
  const { spots, height } = projection;
  const weight = report.weights.values[group];
  const panel = html(grid, "figure", { class: hue(group) });
  const caption = html(panel, "figcaption");
  html(caption, "b", {}, groupName(group));
  const count = html(caption, "span", { class: "aside" });
  const svg = drawing(panel, width, height, `Map of ${groupName(group).toLowerCase()}`);
  shape(svg, "rect", { width, height, class: "land" });
  if (group === 0) drawScaleBar(svg, width, projection);
  const marks = shape(svg, "g");
  const leaders = html(panel, "p");

  const spotOf = new Map(spots.map((spot) => [spot.column, spot]));
  const widest = clamp(width / Math.sqrt(spots.length) / 5, 3, 9);
  const heaviest = largest(weight);
  const speck = Math.min(1.6, widest / 3);
  followFaces((faces) => {
    const face = new Set(faces[group]);
    const placed = faces[group].filter((j) => spotOf.has(j));
    const unplaced = face.size - placed.length;
    count.textContent = ` · ${counted(face.size, "column")}` +
      (unplaced > 0 ? `, ${grouped(unplaced)} not on the map` : "");
    marks.replaceChildren();
    const circle = ({ x, y }) => `M${x - speck} ${y}a${speck} ${speck} 0 1 0 0 -0.01z`;
    path(marks, spots.filter((spot) => !face.has(spot.column)).map(circle).join(""), "dot");
    for (const j of placed) {
      const r = Math.max(widest * Math.sqrt(weight[j] / heaviest), speck + 1);
      shape(marks, "circle", { cx: spotOf.get(j).x, cy: spotOf.get(j).y, r, class: "disc" });
    }
    leaders.textContent = placed.length > 0 ? "Strongest: " : "";
    const names = placed.slice(0, 3).map((j) => placeNames.get(j) || report.columns[j]);
    writeNames(leaders, names, "; ");
  });
  explainOnHover(svg, (x, y) => {
    const distances = spots.map((spot) => Math.hypot(spot.x - x, spot.y - y));
    const nearest = smallest(distances);
    if (nearest > 12) return null;
    const { column } = spots[distances.indexOf(nearest)];
    return [fullName(column), `Weight in ${groupName(group).toLowerCase()}: ${asWeight(weight[column])}`];
  });
}

DRAWINGS.maps = (figure, width) => {
  const groups = report.groups.length;
  const across = groups <= 2 || groups === 4 ? 2 : groups <= 9 ? 3 : 4;
  const [grid, panelWidth] = panelGrid(figure, width, 220, across);
  const projection = projectPlaces(panelWidth);
  report.groups.forEach((_, group) => drawMap(grid, panelWidth, group, projection));
};
