// The slider that changes the angle of the clusters' faces.

const faceAt = ({ ranking, sizes }, angle) => ranking.slice(0, sizes[Math.round(angle * 100) - 1]);

// How a rule reads on the slider, and in a caption.
function ruleWords({ kind, value }) {
  const shown = rounded(value, 6);
  if (kind === "level") {
    return [`weight above ${shown}`, `Here it is the columns whose weight is above ${shown}.`];
  }
  if (kind === "share") {
    const percent = `${rounded(100 * value, 6)}%`;
    return [
      `participation above ${percent}`,
      `Here it is the columns that take part in more than ${percent} of the cluster’s extremes.`,
    ];
  }
  const held = rounded(100 * Math.cos((value * Math.PI) / 2) ** 2, value < 0.1 ? 4 : 2);
  return [
    `${shown}`,
    `At a face angle of ${shown}, it is the fewest that hold ${held}% of the squared weights.`,
  ];
}

function connectSlider() {
  const slider = select("#angle");
  const reset = select("#reset");
  const byAngle = report.slider.rule.kind === "angle";
  const show = (faces, rule) => {
    const asFound = rule.kind === report.slider.rule.kind && rule.value === report.slider.rule.value;
    const [short, sentence] = ruleWords(rule);
    shownFaces = faces;
    select("#rule").value = rule.kind === "angle" ? short : `off, using ${short}`;
    select("#rule-meaning").textContent =
      sentence + (asFound ? "" : " This differs from the rule of the table above.");
    slider.classList.toggle("idle", rule.kind !== "angle");
    reset.hidden = asFound;
    listFaces();
    for (const follower of faceFollowers) follower(faces);
  };
  const showFound = () => {
    const angles = report.slider.faces.map((face) => face.angle).sort((a, b) => a - b);
    slider.value = byAngle ? report.slider.rule.value : angles[angles.length >> 1];
    show(foundFaces, report.slider.rule);
  };
  slider.addEventListener("input", () => {
    const value = slider.valueAsNumber;
    show(report.slider.faces.map((face) => faceAt(face, value)), { kind: "angle", value });
  });
  reset.textContent = `Back to ${ruleWords(report.slider.rule)[0]}`;
  reset.addEventListener("click", () => {
    showFound();
    slider.focus();
  });
  showFound();
  select("#adjustable").hidden = false;
}

if (report.slider) connectSlider();
