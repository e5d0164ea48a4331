// What every figure draws with. Text enters the page only as text nodes, never as markup.

const report = JSON.parse(document.getElementById("data").textContent);
const HUES = 8;
const { noun } = report; // What a set of columns is called.
// Each script adds those of its figures: a function of the element to fill, its width and its data.
const DRAWINGS = {};

const select = (selector) => document.querySelector(selector);
const hue = (group) => `hue${group % HUES}`;
const groupName = (group) => report.groups[group].name;
const grouped = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const rounded = (number, digits = 3) => Number(number.toPrecision(digits));
const clamp = (number, low, high) => Math.max(low, Math.min(high, number));
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const scale = (from, to, start, end) => (value) =>
  to === from ? (start + end) / 2 : start + ((value - from) / (to - from)) * (end - start);
const boxPath = (x, y, width, height) =>
  `M${x.toFixed(2)} ${y.toFixed(2)}h${width.toFixed(2)}v${height.toFixed(2)}h${-width.toFixed(2)}z`;

function attach(parent, node, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (content !== undefined) node.textContent = content;
  return parent.appendChild(node);
}

const html = (parent, tag, attributes = {}, content = undefined) =>
  attach(parent, document.createElement(tag), attributes, content);

const shape = (parent, tag, attributes = {}, content = undefined) =>
  attach(parent, document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

const label = (parent, x, y, content, classes = "") =>
  shape(parent, "text", { x, y, class: classes }, content);

const path = (parent, d, classes) => shape(parent, "path", { d, class: classes });

const drawing = (parent, width, height, description) =>
  shape(parent, "svg", {
    width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description,
  });

// A label that ends at (x, y) and reads upwards.
function uprightLabel(parent, x, y, content, classes) {
  label(parent, 0, 3.5, content, `end ${classes}`)
    .setAttribute("transform", `translate(${x} ${y}) rotate(-90)`);
}

function writeNames(parent, names, separator = ", ") {
  names.forEach((name, i) => {
    if (i > 0) parent.append(separator);
    html(parent, "bdi", {}, name);
  });
}

// A grid of equal panels, each at least `least` wide where there is room.
function panelGrid(parent, width, least, most) {
  const GAP = 20;
  const across = clamp(Math.floor((width + GAP) / (least + GAP)), 1, most);
  const grid = html(parent, "div", { class: "panels" });
  grid.style.gridTemplateColumns = `repeat(${across}, minmax(0, 1fr))`;
  return [grid, Math.floor((width + GAP) / across - GAP)];
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width;
// The room for the lanes' titles, which are larger than the ruler's text, and bold.
const LANE_LABELS = Math.max(78, 1.45 * largest(report.groups.map(({ name }) => textWidth(name))));

// Cuts from the middle, since names tend to differ at their ends.
function shorten(text, width) {
  const letters = [...text];
  let shown = text;
  for (let kept = Math.min(letters.length - 1, 60); kept > 1 && textWidth(shown) > width; --kept) {
    const tail = Math.floor(kept / 2);
    shown = `${letters.slice(0, kept - tail).join("")}…${letters.slice(-tail).join("")}`;
  }
  return shown;
}

// The least of 1, 2, 5, 10, 20, ... that is not below `least`.
function roundStep(least) {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * [1, 2, 5, 10].find((multiple) => multiple * unit >= least);
}

function multiples(step, from, to) {
  const found = [];
  for (let i = Math.ceil(from / step); i * step <= to + step * 1e-9; ++i) found.push(i * step + 0);
  return found;
}

// Shows beside the pointer the lines that `describe(x, y)` gives for a point of `svg`, if any.
function explainOnHover(svg, describe) {
  const tip = select("#tip");
  const show = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY)
      .matrixTransform(svg.getScreenCTM().inverse());
    const lines = describe(point.x, point.y);
    tip.hidden = !lines;
    if (!lines) return;
    tip.replaceChildren();
    for (const line of lines) writeNames(html(tip, "div"), [line]);
    const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
    tip.style.left = `${clamp(event.clientX + 12, 4, room)}px`;
    tip.style.top = `${event.clientY - tip.offsetHeight - 10}px`;
  };
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  svg.addEventListener("pointerleave", () => { tip.hidden = true; });
}

const placeNames = new Map(report.places?.map((place) => [place.column, place.name]));
const fullName = (column) =>
  report.columns[column] + (placeNames.get(column) ? ` (${placeNames.get(column)})` : "");

// The sets' columns on show: as the run found them, unless a control has changed them.
const foundFaces = report.groups.map((group) => group.face);
let shownFaces = foundFaces;
// What the figures do when the faces change. Emptied when they are drawn anew.
const faceFollowers = [];

function followFaces(follower) {
  faceFollowers.push(follower);
  follower(shownFaces);
}

function listFaces() {
  const list = select("#face-lists dl");
  list.replaceChildren();
  if (!select("#face-lists").open) return;
  shownFaces.forEach((face, group) => {
    html(list, "dt", { class: hue(group) }, groupName(group));
    writeNames(html(list, "dd", {}, face.length ? "" : "none"), face.map(fullName));
  });
}
