// The tail dependence matrix. Cells are painted on a canvas, under a drawing with the labels.

// Lightness falls steadily along the ramp, so it reads the same in grey.
const CHI_RAMP = [[255, 255, 255], [226, 235, 244], [156, 192, 221], [49, 108, 165], [8, 30, 70]];
const CHI_COLOURS = Array.from({ length: 101 }, (_, hundredths) => {
  const low = Math.min(Math.floor(hundredths / 25), 3);
  const mix = (value, i) => value + (CHI_RAMP[low + 1][i] - value) * (hundredths / 25 - low);
  return CHI_RAMP[low].map(mix).map(Math.round);
});
const NO_ROWS = 255; // For a pair with no row in common.
CHI_COLOURS[NO_ROWS] = [224, 216, 200];
const chiText = (hundredths) => (hundredths === NO_ROWS ? "–" : (hundredths / 100).toFixed(2));

function chiReader() {
  const cells = atob(report.chi.cells);
  const at = (a, b) => (a < b ? at(b, a) : cells.charCodeAt((a * (a + 1)) / 2 + b));
  return at;
}

// Several pixels a cell, because PDF viewers blur a small image.
function paintCells(canvas, count, chiAt) {
  const zoom = Math.ceil(1000 / count);
  const side = count * zoom;
  const image = new ImageData(side, side);
  for (let y = 0; y < side; ++y) {
    for (let x = 0; x < side; ++x) {
      const at = 4 * (y * side + x);
      image.data.set(CHI_COLOURS[chiAt(Math.floor(y / zoom), Math.floor(x / zoom))], at);
      image.data[at + 3] = 255;
    }
  }
  canvas.width = canvas.height = side;
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function drawChiKey(svg, x, y) {
  for (let step = 0; step <= 20; ++step) {
    const fill = `rgb(${CHI_COLOURS[5 * step]})`;
    shape(svg, "rect", { x: x + 8 * step, y, width: 8.5, height: 8, fill });
  }
  path(svg, boxPath(x, y, 168.5, 8), "grid");
  label(svg, x, y + 21, "0, never");
  label(svg, x + 168, y + 21, "1, always", "end");
  label(svg, x + 84, y + 21, "χ", "middle");
}

// Outlines the block of each group, and names it to the right where there is room.
function drawChiBlocks(svg, left, cell) {
  const { homes } = report.chi;
  const right = left + homes.length * cell;
  // A group's subgroups follow it, so with them it is one block too.
  const isWithin = (group, outer) =>
    group === outer || (group >= 0 && isWithin(report.groups[group]?.parent, outer));
  for (const outer of new Set(report.groups.map((group) => group.parent).filter((at) => at >= 0))) {
    const inside = homes.map((home) => isWithin(home, outer));
    const [start, end] = [inside.indexOf(true) * cell, (inside.lastIndexOf(true) + 1) * cell];
    if (start >= 0) path(svg, boxPath(left + start, start, end - start, end - start), "block");
  }
  let free = 0;
  for (const home of new Set(homes)) {
    const start = homes.indexOf(home) * cell;
    const size = (homes.lastIndexOf(home) + 1) * cell - start;
    const isGroup = home < report.groups.length;
    const block = shape(svg, "g", { class: isGroup ? hue(home) : "" });
    if (isGroup) path(block, boxPath(left + start, start, size, size), "block");
    const strip = boxPath(right + 4, start + 1, 3, Math.max(size - 2, 1));
    path(block, strip, isGroup ? "solid" : "pale");
    const y = Math.max(start + size / 2 + 4, free);
    if (y > start + size + 13) continue;
    label(block, right + 12, y, isGroup ? groupName(home) : `No ${noun}`, isGroup ? "title" : "");
    free = y + 13;
  }
}

let chiCanvas;

DRAWINGS.heatMap = (figure, width, { columns }) => {
  const chiAt = chiReader();
  const count = columns.length;
  const BLOCK_LABELS = 88;
  const names = columns.map((j) => shorten(report.columns[j], width / 6));
  const longest = largest(names.map(textWidth));
  const sideBeside = (margin) => Math.min(width - margin - BLOCK_LABELS, 64 * count, 820);
  const named = sideBeside(longest + 8) / count >= 9;
  const left = named ? longest + 8 : 1;
  const side = sideBeside(left);
  const cell = side / count;
  const levelNames = longest < cell - 6;
  const foot = side + (!named ? 0 : levelNames ? 18 : longest + 6);
  const [fullWidth, height] = [Math.max(left + side + BLOCK_LABELS, left + 170), foot + 40];

  const layers = html(figure, "div", { class: "layers" });
  layers.style.width = `${fullWidth}px`;
  if (!chiCanvas) paintCells((chiCanvas = document.createElement("canvas")), count, chiAt);
  Object.assign(layers.appendChild(chiCanvas).style, {
    left: `${(100 * left) / fullWidth}%`,
    width: `${(100 * side) / fullWidth}%`,
  });
  const svg = drawing(layers, fullWidth, height, `Tail dependence of ${counted(count, "column")}`);
  path(svg, boxPath(left, 0, side, side), "grid");
  if (report.chi.homes) drawChiBlocks(svg, left, cell);
  drawChiKey(svg, left, foot + 14);

  const classes = cell < 14 ? "small strong" : "strong";
  (named ? names : []).forEach((name, a) => {
    const middle = (a + 0.5) * cell;
    label(svg, left - 6, middle + 3.5, name, `end ${classes}`);
    if (levelNames) label(svg, left + middle, side + 16, name, `middle ${classes}`);
    else uprightLabel(svg, left + middle, side + 6, name, classes);
    for (let b = 0; cell >= 34 && b < count; ++b) {
      label(svg, left + (b + 0.5) * cell, middle + 4, chiText(chiAt(a, b)),
        `middle ${chiAt(a, b) > 67 && chiAt(a, b) !== NO_ROWS ? "inverse" : "strong"}`);
    }
  });
  explainOnHover(svg, (x, y) => {
    const [a, b] = [Math.floor(y / cell), Math.floor((x - left) / cell)];
    if (!(a in columns && b in columns)) return null;
    return [fullName(columns[a]), fullName(columns[b]), `χ = ${chiText(chiAt(a, b))}`];
  });
};
