/**
 * The whole report of the static engine: each repair beside the critical cycle that it cuts.
 * @param {Page} page
 * @param {Static} answer
 */
function staticView(page, answer) {
  const verdict = el("p", "verdict", ...prose(sentence(answer.headline)));
  verdict.dataset.verdict = answer.verdict;
  return el("div", "report",
    el("div", "banner", verdict),
    page.incomplete && el("p", "warning", ...prose(sentence(page.incomplete))),
    el("p", "note", "The static engine ignores values and properties. It checks no property, and the program may be correct with fewer repairs."),
    page.caveat && el("p", "note caveat", page.caveat),
    ...page.warnings.map((warning) => el("p", "warning", "Warning: ", ...prose(warning))),
    answer.cycles.length > 0 && cycleLegend(),
    ...answer.cycles.map(cycleView),
    answer.omitted > 0 && el("p", "note", `Not drawn: ${count(answer.omitted, "more cycle")}, which infer --json lists.`),
    page.fix && fixView(page.fix),
    el("footer", "", el("p", "", page.coverage)));
}

function cycleLegend() {
  const edges = {
    po: "follows in the same thread", rf: "reads what the tail wrote", co: "overwrites what the tail wrote",
    fr: "overwrites what the tail read", rt: "is later in time",
  };
  return el("p", "note legend",
    "A critical cycle is an order of accesses that no interleaving has. Each column is a thread; R is a load and W a store. An arrow's head ",
    ...Object.entries(edges).flatMap(([name, meaning], i) => [i > 0 && "; ", meaning, " (", el("code", name, name), ")"]),
    ". The thick arrow is the pair that must stay in order.");
}

/** @param {CycleView} cycle */
function cycleView(cycle) {
  // The Go code has escaped all the text in it.
  const picture = new DOMParser().parseFromString(cycle.svg, "image/svg+xml").documentElement;
  const width = Number(picture.getAttribute("width"));
  picture.style.maxWidth = `${width / 14}rem`;
  picture.style.minWidth = `${width / 20}rem`;
  const lines = cycle.excerpt.map(({ line, text }) => el("div", line ? "" : "added", `${line || "+"}`.padStart(4), "  ", text));
  const frame = el("div", "picture", picture);
  frame.tabIndex = 0; // a long cycle scrolls
  frame.ariaLabel = `The cycle: ${cycle.title}`;
  return el("section", "panel cycle",
    el("div", "", el("h2", "", cycle.title), el("p", "", sentence(cycle.why)), lines.length > 0 && el("pre", "patch", ...lines)),
    frame);
}
