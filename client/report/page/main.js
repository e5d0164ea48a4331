// Draws each figure of the page, and again when the page changes its width.

const PRINT_WIDTH = 900; // Then scaled to the paper.

let drawnWidth = 0;
let printing = false;

function drawFigures() {
  const width = printing ? PRINT_WIDTH : Math.max(select("header").clientWidth, 280);
  if (width === drawnWidth) return;
  drawnWidth = width;
  faceFollowers.length = 0;
  for (const section of document.querySelectorAll("[data-drawing]")) {
    const figure = section.querySelector(".figure");
    section.hidden = false;
    figure.replaceChildren();
    DRAWINGS[section.dataset.drawing](figure, width, report[section.id]);
  }
}

select("#face-lists")?.addEventListener("toggle", listFaces);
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
