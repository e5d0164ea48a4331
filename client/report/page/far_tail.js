// For each group, χ at rising levels beside a Gaussian law's.

const levelName = (level) => `${rounded(100 * level)}%`;

function drawFarTailPanel(grid, width, { g, points, verdict }) {
  const panel = html(grid, "figure", { class: hue(g) });
  const caption = html(panel, "figcaption");
  html(caption, "b", {}, groupName(g));
  caption.append(` ${verdict}`);
  const [left, right, top, bottom] = [32, width - 16, 6, 116];
  const rarity = ({ level }) => -Math.log(1 - level);
  const across = scale(rarity(points[0]), rarity(points.at(-1)), left, right);
  const x = (point) => across(rarity(point));
  const y = (chi) => scale(0, 1, bottom, top)(clamp(chi, 0, 1));
  const svg = drawing(panel, width, bottom + 20, `${groupName(g)}: χ at rising levels`);
  for (const chi of [0, 0.5, 1]) {
    path(svg, `M${left - 6} ${y(chi)}H${right + 4}`, chi === 0 ? "axis" : "grid");
    label(svg, left - 10, y(chi) + 3.5, chi, "small end");
  }
  const corners = (value) => points.map((point) => `${x(point)} ${y(value(point))}`);
  const edge = (errors) => corners(({ chi, error }) => chi + errors * error);
  path(svg, `M${[...edge(2), ...edge(-2).reverse()].join("L")}z`, "band");
  path(svg, `M${corners(({ gaussian }) => gaussian).join("L")}`, "curve dash2");
  path(svg, `M${edge(0).join("L")}`, "curve own");
  let free = -Infinity;
  for (const point of points) {
    shape(svg, "circle", { cx: x(point), cy: y(point.chi), r: 2, class: "solid" });
    if (x(point) < free) continue;
    label(svg, x(point), bottom + 15, levelName(point.level), "small middle");
    free = x(point) + 34;
  }
  explainOnHover(svg, (pointerX) => {
    const away = (point) => Math.abs(x(point) - pointerX);
    const { level, chi, gaussian } = points.reduce((a, b) => (away(b) < away(a) ? b : a));
    return [`above ${levelName(level)}`, `χ ${chi.toFixed(2)}`, `Gaussian ${gaussian.toFixed(2)}`];
  });
}

DRAWINGS.farTails = (figure, width, tails) => {
  const [grid, panelWidth] = panelGrid(figure, width, 220, 4);
  for (const tail of tails) drawFarTailPanel(grid, panelWidth, tail);
};
