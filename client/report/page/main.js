// Draws each figure that the report has data for, and again when the page changes its width.

const PRINT_WIDTH = 900; // Then scaled to the paper.
const hasGroups = report.groups.length > 0;
const FIGURES = [
  ["#weights", drawWeights, hasGroups],
  ["#maps", drawMaps, report.places.length > 0],
  ["#participation", drawParticipation, hasGroups && !ofGroups],
  ["#confidence", drawConfidence, hasGroups && report.groups[0].frequency.length > 0],
  ["#chi", drawHeatMap, report.chi],
  ["#far-tail", drawFarTails, farTails.length > 0],
  ["#timeline", drawTimeline, report.timeline],
  ["#curves", drawCurves, report.sweep],
].filter(([, , hasData]) => hasData);

let drawnWidth = 0;
let printing = false;

function drawFigures() {
  const width = printing ? PRINT_WIDTH : Math.max(select("header").clientWidth, 280);
  if (width === drawnWidth) return;
  drawnWidth = width;
  faceFollowers.length = 0;
  for (const [section, draw] of FIGURES) {
    const figure = select(`${section} .figure`);
    select(section).hidden = false;
    figure.replaceChildren();
    draw(figure, width);
  }
}

if (report.aboutSweep) select("header").after(select("#curves"));
if (hasGroups && !ofGroups) connectSlider();
select("#face-lists").addEventListener("toggle", listFaces);
select("#adjustable").hidden = !hasGroups;
drawFigures();
for (const type of ["beforeprint", "afterprint"]) {
  addEventListener(type, () => {
    printing = type === "beforeprint";
    drawFigures();
    // Paper cannot be unfolded, so where the bars have no names it gets the lists.
    if (printing && select("#weights .figure details:not([open])")) {
      select("#face-lists").open = true;
      listFaces();
    }
  });
}
addEventListener("resize", drawFigures);
addEventListener("scroll", () => { select("#tip").hidden = true; });
