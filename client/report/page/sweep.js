// The curves for choosing k: for each method, the two that decide it and then three more.

const angleName = (angle) => `${rounded(angle, 2)}`;

function sweepMeasures() {
  const angles = report.curves.points[0].faces.map((faces) => faces.angle);
  const byAngle = (key) =>
    angles.map((angle, i) => ({ name: angleName(angle), value: (point) => point.faces[i][key] }));
  return [
    {
      title: "Tail dependence explained, %",
      lines: [{ value: (point) => 100 * point.explained }],
      whole: true,
      cropped: true, // One group often explains most, and from zero the bend would not show.
    },
    { title: "Largest face, columns", lines: byAngle("largest"), whole: true },
    { title: "Columns in any face", lines: byAngle("covered"), whole: true },
    { title: "Cost of the fit", lines: [{ value: (point) => point.cost }] },
    { title: "Smallest cluster, rows", lines: [{ value: (point) => point.smallest }], whole: true },
  ];
}

// Moves apart the labels at the ends of lines, keeping their order.
function drawLineNames(svg, x, ends, bottom) {
  const GAP = 10;
  ends.sort((a, b) => a.y - b.y);
  ends.forEach((end, i) => {
    const lowest = bottom - GAP * (ends.length - 1 - i);
    end.y = Math.min(Math.max(end.y, i > 0 ? ends[i - 1].y + GAP : 0), lowest);
    label(svg, x, end.y + 3.5, end.name, "small");
  });
}

function drawCurvePanel(grid, width, points, { title, lines, whole, cropped }) {
  const panel = html(grid, "figure");
  html(html(panel, "figcaption"), "b", {}, title);
  const [top, bottom] = [16, 16 + Math.max(110, 0.36 * width, 10 * lines.length)];
  // One scale for all methods, so that their panels compare.
  const values = lines.flatMap((line) => report.curves.points.map(line.value));
  const most = largest(values) || 1;
  const least = cropped ? Math.max(0, Math.min(most - 20, smallest(values))) : 0;
  const step = roundStep(Math.max((most - least) / 5, whole ? 1 : 1e-6));
  const floor = step * Math.floor(least / step);
  const ceiling = step * Math.max(1, Math.ceil(most / step));
  const left = 16 + textWidth(grouped(rounded(ceiling)));
  const right = width - (lines[0].name ? 34 : 12);
  const [first, last] = [points[0].k, points.at(-1).k];
  const x = scale(first, last, left, right);
  const y = scale(floor, ceiling, bottom, top);
  const svg = drawing(panel, width, bottom + 30, `${title}, against the number of clusters`);

  const { candidate, clear } = report.curves;
  path(svg, boxPath(x(candidate) - 6, top - 2, 12, bottom - top + 2), "chosen");
  label(svg, clamp(x(candidate), left + 30, width - 40), top - 6,
    `${clear ? "suggested" : "best guess"}: ${candidate}`, "middle strong");
  const shown = report.groups.length;
  if (shown !== candidate && shown >= first && shown <= last) {
    path(svg, `M${x(shown)} ${bottom + 4}V${top}`, "ceiling");
    label(svg, x(shown), bottom + 28, `shown: ${shown}`, "middle strong");
  }
  for (const value of multiples(step, floor, ceiling)) {
    path(svg, `M${left - 6} ${y(value)}H${right + 4}`, value === 0 ? "axis" : "grid");
    label(svg, left - 10, y(value) + 3.5, grouped(rounded(value)), "small end");
  }
  const kStep = roundStep(Math.max(1, (20 * (last - first)) / (right - left)));
  for (const k of multiples(kStep, first, last)) label(svg, x(k), bottom + 15, k, "small middle");
  label(svg, 0, bottom + 15, "k", "small");

  lines.forEach((line, i) => {
    const corners = points.map((point) => `${x(point.k)} ${y(line.value(point))}`);
    path(svg, `M${corners.join("L")}`, `curve dash${i % 4}`);
    for (const point of points) {
      const r = point.k === candidate ? 2.5 : 1.4;
      shape(svg, "circle", { cx: x(point.k), cy: y(line.value(point)), r, class: "point" });
    }
  });
  if (lines[0].name) {
    const ends = lines.map(({ name, value }) => ({ name, y: y(value(points.at(-1))) }));
    drawLineNames(svg, x(last) + 8, ends, bottom);
  }
  explainOnHover(svg, (pointerX) => {
    const nearest = Math.round(scale(left, right, first, last)(pointerX));
    const point = points.find(({ k }) => k === nearest);
    return point && [`k = ${point.k}`, ...lines.map(({ name, value }) =>
      (name ? `at ${name}: ` : "") + grouped(value(point)))];
  });
}

function tabulateSweep(table) {
  const { points } = report.curves;
  const angles = points[0].faces.map((faces) => angleName(faces.angle));
  table.replaceChildren();
  const head = table.createTHead().insertRow();
  for (const heading of [
    "Method", "k", "Explained", "Cost", "Smallest cluster",
    ...angles.map((angle) => `Largest face at ${angle}`),
    ...angles.map((angle) => `In any face at ${angle}`),
  ]) html(head, "th", {}, heading);
  const body = table.createTBody();
  for (const { method, k, explained, cost, smallest: rows, faces } of points) {
    const row = body.insertRow();
    for (const cell of [
      method, k, asPercent(1000 * explained), cost.toFixed(4), rows,
      ...faces.map((at) => at.largest), ...faces.map((at) => at.covered),
    ]) html(row, "td", {}, cell);
  }
}

DRAWINGS.curves = (figure, width, { points }) => {
  const methods = [...new Set(points.map((point) => point.method))];
  const measures = sweepMeasures();
  for (const method of methods) {
    if (methods.length > 1) {
      const aside = method === methods[0] ? ", which the suggestion follows" : "";
      html(figure, "h3", {}, method + aside);
    }
    const own = points.filter((point) => point.method === method);
    for (const row of [measures.slice(0, 2), measures.slice(2)]) {
      const [grid, panelWidth] = panelGrid(figure, width, 480 / row.length, row.length);
      for (const measure of row) drawCurvePanel(grid, panelWidth, own, measure);
    }
  }
  tabulateSweep(select("#curves table"));
};
