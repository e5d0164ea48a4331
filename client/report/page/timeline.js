// The extremes along time, a lane for each group: a stem for each, or counts where they are many.

function drawStems(lane, events, x, base, stemLength) {
  const stem = (event) => `M${x(event.at).toFixed(1)} ${base}v${-stemLength(event).toFixed(1)}`;
  path(lane, events.map(stem).join(""), "stem");
}

function drawCounts(lane, counts, x, base, barLength) {
  const { begin, binWidth } = report.timeline;
  const bar = (count, bin) => {
    const left = x(begin + bin * binWidth);
    const thickness = 0.8 * (x(begin + binWidth) - x(begin));
    return count > 0 ? boxPath(left, base - barLength(count), thickness, barLength(count)) : "";
  };
  path(lane, counts.map(bar).join(""), "solid");
}

function nameEvent(lane, event, x, y, width) {
  const name = shorten(event.name, (width - LANE_LABELS) / 2 - 8);
  const fitsRight = x + 6 + textWidth(name) <= width;
  shape(lane, "circle", { cx: x, cy: y, r: 2.5, class: "solid" });
  label(lane, x + (fitsRight ? 6 : -6), y + 2, name, `strong halo ${fitsRight ? "" : "end"}`);
}

function describeMoment(group, at, reach) {
  const { lanes, dated, begin, binWidth, event: what, size } = report.timeline;
  const { events, counts } = lanes[group];
  if (binWidth > 0) {
    const bin = Math.floor((at - begin) / binWidth);
    if (!(bin in counts)) return null;
    const from = begin + bin * binWidth;
    const start = dated ? isoTime(from).replace(" 00:00:00", "") : `row ${grouped(from)}`;
    return [`${binWords(report.timeline)} from ${start}`, counted(counts[bin], what)];
  }
  const near = events.filter((event) => Math.abs(event.at - at) <= reach).slice(0, 5);
  if (near.length === 0) return null;
  return near.map(({ name, norm }) => `${name}, ${size} ${grouped(rounded(norm))}`);
}

DRAWINGS.timeline = (figure, width, timeline) => {
  const { lanes, dated, begin, end, binWidth, totals, unit, stroke } = timeline;
  const height = lanes.length > 10 ? 22 : 32;
  const pitch = height + 14;
  const foot = lanes.length * pitch + 4;
  const last = binWidth > 0 ? begin + lanes[0].counts.length * binWidth : end;
  const [left, right] = [LANE_LABELS + 4, width - 4];
  const x = scale(begin, last, left, right);
  const svg = drawing(figure, width, foot + 20, `The extremes of each ${noun} in order`);

  for (const tick of timeTicks(report.timeline, right - left)) {
    path(svg, `M${x(tick.at)} 4V${foot + 4}`, "grid");
    const middle = Math.min(x(tick.at), width - textWidth(tick.name) / 2);
    label(svg, middle, foot + 17, tick.name, "middle");
  }
  const sizes = lanes.flatMap(({ events }) => events.map((event) => Math.log(event.norm)));
  const stemScale = scale(smallest(sizes), largest(sizes), 5, height);
  const stemLength = (event) => stemScale(Math.log(event.norm));
  const totalOf = ({ events, counts }) =>
    binWidth > 0 ? counts.reduce((a, b) => a + b) : events.length;
  const most = largest(lanes.flatMap((lane) => lane.counts));
  lanes.forEach(({ events, counts }, group) => {
    const lane = shape(svg, "g", { class: `lane ${hue(group)}` });
    const base = (group + 1) * pitch;
    label(lane, 0, base - 13, groupName(group), "title");
    label(lane, 0, base, counted(totals?.[group] ?? totalOf(lanes[group]), unit), "count");
    path(lane, `M${LANE_LABELS} ${base + 0.5}H${width}`, "axis");
    if (binWidth > 0) drawCounts(lane, counts, x, base, scale(0, most, 1, height - 4));
    else drawStems(lane, events, x, base, stemLength);
    if (events.length === 0) return;
    const top = base - (binWidth > 0 ? height + 3 : stemLength(events[0]));
    nameEvent(lane, events[0], x(events[0].at), top, width);
  });
  explainOnHover(svg, (pointerX, pointerY) => {
    const group = Math.floor((pointerY - 2) / pitch);
    const at = scale(left, right, begin, last)(pointerX);
    return group in lanes ? describeMoment(group, at, (4 * (last - begin)) / (right - left)) : null;
  });

  const bar = () => `A bar counts a ${noun}’s ${timeline.event}s in ` +
    `${binWords(report.timeline)}. The tallest is ${grouped(most)}.`;
  const isCut = lanes.some((lane, group) => totalOf(lane) < totals?.[group]);
  select("#timeline .detail").textContent = (binWidth > 0 ? bar() : stroke) +
    (isCut ? ` Only each ${noun}’s largest ${grouped(largest(lanes.map(totalOf)))} are drawn.` : "") +
    (dated ? "" : " The axis follows the order of the rows.");
};
