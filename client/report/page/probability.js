// For each event, its return period against the level of its columns, with the observed episodes.

const periodName = (period) => (period >= 1e6 ? period.toExponential(0).replace("+", "")
  : grouped(rounded(period, 2)));

function drawReturnPanel(grid, width, unit, { name, points, episodes, record, asked }, index) {
  const panel = html(grid, "figure", { class: hue(index) });
  html(html(panel, "figcaption"), "b", {}, name);
  const [left, right, top, bottom] = [52, width - 14, 20, 20 + clamp(0.55 * width, 170, 340)];
  const known = points.filter((point) => !point.isBound);
  const [first, last] = [points[0].level, points.at(-1).level];
  const floor = smallest(points.map((point) => Math.min(point.low, point.dependent)));
  const ceiling = 3 * largest([record, last, ...points.map((point) => point.low),
    ...known.map((point) => point.period)]);
  const logScale = (from, to, start, end) => (value) =>
    scale(Math.log(from), Math.log(to), start, end)(Math.log(value));
  const x = logScale(first, last, left, right);
  const height = logScale(floor, ceiling, bottom, top);
  const y = (period) => Math.max(height(period ?? Infinity), -1e4); // JSON has null for never.
  const svg = drawing(panel, width, bottom + 36, `${name}: return period against level`);
  const decades = (from, to, most) => multiples(Math.ceil(Math.log10(to / from) / most),
    Math.log10(from), Math.log10(to)).map((power) => 10 ** power);
  for (const period of decades(floor, ceiling, 7)) {
    path(svg, `M${left - 4} ${y(period)}H${right}`, "grid");
    label(svg, left - 8, y(period) + 3.5, periodName(period), "small end");
  }
  for (const level of decades(first, last, width / 70)) {
    path(svg, `M${x(level)} ${bottom + 4}V${top}`, "grid");
    label(svg, x(level), bottom + 16, periodName(level), "small middle");
  }
  label(svg, 0, 8, `${unit} between episodes`, "small");
  label(svg, right, bottom + 32, `each column’s level, as once in so many ${unit}`, "small end");

  const id = `return-frame-${index}`;
  path(shape(svg, "clipPath", { id }), boxPath(left, top, right - left, bottom - top), "");
  const plot = shape(svg, "g", { "clip-path": `url(#${id})` });
  const line = (list, key) => list.map((point) => `${x(point.level)} ${y(point[key])}`);
  const trace = (corners, classes) => corners.length && path(plot, `M${corners.join("L")}`, classes);
  trace([...line(points, "low"), ...line(points, "high").reverse()], "band");
  trace(line(points, "independent"), "curve dash2");
  trace(line(points, "dependent"), "curve dash3");
  trace(line(known, "period"), "curve own");
  if (asked) {
    path(svg, `M${x(asked)} ${bottom}V${top}`, "axis");
    label(svg, x(asked), top - 4, "asked", "small middle strong");
  }
  const dots = episodes.map((episode, rank) =>
    ({ ...episode, cx: x(episode.level), cy: y(record / (rank + 1)) }));
  for (const { cx, cy } of dots) shape(plot, "circle", { cx, cy, r: 2.5, class: "point" });
  explainOnHover(svg, (pointerX, pointerY) => {
    const dot = dots.find(({ cx, cy }) => Math.hypot(cx - pointerX, cy - pointerY) < 6);
    if (dot) return [dot.name, `reached the level of once in ${periodName(dot.level)} ${unit}`];
    const away = (point) => Math.abs(x(point.level) - pointerX);
    const { level, low, high, isBound } = points.reduce((a, b) => (away(b) < away(a) ? b : a));
    return [`levels of once in ${periodName(level)} ${unit}`,
      `together: ${periodName(low)} ${isBound || !high ? "or more" : `to ${periodName(high)}`}`];
  });
}

DRAWINGS.returnPeriods = (figure, width, { unit, panels }) => {
  const [grid, panelWidth] =
    panelGrid(figure, panels.length > 1 ? width : Math.min(width, 760), 300, Math.min(panels.length, 2));
  panels.forEach((panel, index) => drawReturnPanel(grid, panelWidth, unit, panel, index));
};
