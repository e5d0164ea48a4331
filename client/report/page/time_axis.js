// Ticks for the timeline, as {at, name}. Times are seconds from 1970, shown as they were written.

const DAY = 86400;
const MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const isoTime = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19).replace("T", " ");

function monthTicks(begin, end, least) {
  const monthOf = (seconds) => {
    const date = new Date(1000 * seconds);
    return 12 * date.getUTCFullYear() + date.getUTCMonth();
  };
  const step = [1, 2, 3, 6, 12].find((months) => months >= least) ?? 12 * roundStep(least / 12);
  return multiples(step, monthOf(begin), monthOf(end))
    .map((months) => {
      const [year, month] = [Math.floor(months / 12), months % 12];
      const name = step < 12 ? `${MONTH_NAMES[month]} ${year}` : `${year}`;
      // Date.UTC would take the year 1 for 1901.
      return { at: new Date(0).setUTCFullYear(year, month) / 1000, name };
    })
    .filter((tick) => tick.at >= begin);
}

function dateTicks(begin, end, width) {
  const secondsIn = (pixels) => ((end - begin) * pixels) / width;
  if (secondsIn(45) > 183 * DAY) return monthTicks(begin, end, secondsIn(45) / (30.4 * DAY));
  const ticks = (step, letters) =>
    multiples(step, begin, end).map((at) => ({ at, name: isoTime(at).slice(0, letters) }));
  const clockStep = [1, 10, 60, 300, 900, 3600, 10800, 21600, 43200]
    .find((seconds) => seconds >= secondsIn(130));
  if (clockStep) return ticks(clockStep, clockStep < 60 ? 19 : 16);
  const days = [1, 2, 7, 14].find((count) => count * DAY >= secondsIn(80));
  return days ? ticks(days * DAY, 10) : monthTicks(begin, end, secondsIn(70) / (30.4 * DAY));
}

// Along rows, the labels of some events stand where they fit, and failing those, row numbers.
function timeTicks({ dated, begin, end, marks }, width) {
  if (dated) return dateTicks(begin, end, width);
  if (marks.length === 0) {
    return multiples(roundStep(Math.max(1, ((end - begin) * 90) / width)), begin, end)
      .map((at) => ({ at, name: `row ${grouped(at)}` }));
  }
  const x = scale(begin, end, 0, width);
  const ticks = [];
  let free = -Infinity;
  for (const mark of marks) {
    const name = shorten(mark.name, 120);
    const half = textWidth(name) / 2 + 14;
    if (x(mark.at) - half < free || name === ticks.at(-1)?.name) continue;
    ticks.push({ at: mark.at, name });
    free = x(mark.at) + half;
  }
  return ticks;
}

function binWords({ dated, binWidth }) {
  if (!dated) return counted(binWidth, "row");
  const [seconds, unit] = [[DAY, "day"], [3600, "hour"], [60, "minute"], [1, "second"]]
    .find(([length]) => binWidth % length === 0);
  return counted(binWidth / seconds, unit);
}
