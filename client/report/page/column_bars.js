// The groups against the columns: a lane for each group, a bar for each column.
//
// A measure has a `name`, `values` for each group in thousandths, a `format` for one of them, `isShare` if
// a full bar is 100% rather than the group's largest, and `follow`, which is given what to do
// with the faces.

const NAMED_CELL = 12; // The least width of a column that has its name written.
const WIDEST_CELL = 110;

function drawLane(svg, group, columns, { cell, top, height }, measure) {
  const lane = shape(svg, "g", { class: `lane ${hue(group)}` });
  const values = measure.values[group];
  const full = measure.isShare ? 1000 : largest(values);
  const base = top + height;
  const named = cell >= NAMED_CELL;
  const numbered = cell >= 64;
  const thickness = named ? Math.min(cell - 4, 18) : Math.max(cell * 0.8, 0.5);
  const left = (i) => LANE_LABELS + (i + 0.5) * cell - thickness / 2;
  // Even a column of no weight shows whether it is in the face.
  const bar = (j, i, least) => {
    const length = Math.max((height * values[j]) / full, least);
    return boxPath(left(i), base - length, thickness, length);
  };

  label(lane, 0, base - 13, groupName(group), "title");
  const count = label(lane, 0, base, "", "count");
  const across = `h${columns.length * cell}`;
  path(lane, `M${LANE_LABELS} ${base + 0.5}${across}`, "grid");
  if (measure.isShare) path(lane, `M${LANE_LABELS} ${top - 0.5}${across}`, "ceiling");
  const outside = path(lane, "", named ? "hollow" : "pale");
  const inside = path(lane, "", "solid");
  if (numbered) {
    columns.forEach((j, i) => {
      label(lane, left(i) + thickness + 4, base - 3, measure.format(values[j]));
    });
  }
  measure.follow((faces) => {
    const face = new Set(faces[group]);
    const isDrawn = (j) => !face.has(j) && values[j] > 0;
    count.textContent = counted(face.size, "column");
    inside.setAttribute("d", columns.map((j, i) => (face.has(j) ? bar(j, i, 2) : "")).join(""));
    outside.setAttribute("d", columns.map((j, i) => (isDrawn(j) ? bar(j, i, 0) : "")).join(""));
  });
}

function drawBand(parent, width, columns, cell, measure) {
  // The common factor, which comes last, is not resampled.
  const groups = measure.values.findLastIndex((values) => values.length > 0) + 1;
  const height = groups > 10 ? 24 : 34;
  const pitch = height + (groups > 10 ? 8 : 11);
  const names = cell >= NAMED_CELL ? columns.map((j) => shorten(report.columns[j], 140)) : [];
  const longest = Math.max(0, largest(names.map(textWidth)));
  const level = longest < cell - 6;
  const foot = groups * pitch;
  const svg = drawing(parent, width, foot + (level ? 16 : longest + 4),
    `${measure.name} of ${counted(columns.length, "column")} in each ${noun}`);

  report.groups.slice(0, groups).forEach((_, group) => {
    drawLane(svg, group, columns, { cell, top: group * pitch + 2, height }, measure);
  });
  names.forEach((name, i) => {
    const x = LANE_LABELS + (i + 0.5) * cell;
    if (level) label(svg, x, foot + 10, name, "middle strong");
    else uprightLabel(svg, x, foot, name, cell < 14 ? "small strong" : "strong");
  });
  explainOnHover(svg, (x, y) => {
    const j = columns[Math.floor((x - LANE_LABELS) / cell)];
    if (j === undefined) return null;
    const group = Math.floor(y / pitch);
    if (group < 0 || group >= groups) return [fullName(j)];
    const value = measure.format(measure.values[group][j]);
    return [fullName(j), `${measure.name} in ${groupName(group).toLowerCase()}: ${value}`];
  });
}

// Names need room, so the columns wrap into bands. Past a few bands, one band without names comes
// first, and the rest wait to be asked for.
function drawColumnBars(figure, width, measure) {
  const { order } = report;
  const room = width - LANE_LABELS;
  const bands = Math.ceil(order.length / Math.floor(room / NAMED_CELL));
  const each = Math.ceil(order.length / bands);
  const drawNamed = (parent) => {
    for (let first = 0; first < order.length; first += each) {
      const cell = Math.min(room / each, WIDEST_CELL);
      drawBand(parent, width, order.slice(first, first + each), cell, measure);
    }
  };
  if (bands <= 2) {
    drawNamed(figure);
    return;
  }
  drawBand(figure, width, order, room / order.length, measure);
  const details = html(figure, "details");
  html(details, "summary", {}, `All ${grouped(order.length)} columns by name`);
  const fill = () => {
    figure.toggleAttribute("data-unfolded", details.open);
    if (details.open && !details.querySelector("svg")) drawNamed(details);
  };
  details.open = figure.hasAttribute("data-unfolded");
  details.addEventListener("toggle", fill);
  fill();
}

const asWeight = (thousandths) => (thousandths / 1000).toFixed(2);
// As core::Percent: only none is 0%, and only all is 100%.
function asPercent(thousandths) {
  if (thousandths > 0 && thousandths < 10) return "<1%";
  return thousandths > 990 && thousandths < 1000 ? ">99%" : `${Math.round(thousandths / 10)}%`;
}

DRAWINGS.bars = (figure, width, measure) => drawColumnBars(figure, width, {
  ...measure,
  format: measure === report.weights ? asWeight : asPercent,
  follow: figure.closest("#adjustable") ? followFaces : (follower) => follower(foundFaces),
});
