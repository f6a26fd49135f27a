// A run as an execution graph: a column for each thread, in the order of its program, and arrows between them.

/** Sizes in the picture's own units, where a letter is 12 high. */
const graphSize = { letter: 7.3, box: 24, row: 42, gap: 64, margin: 8, mostLetters: 34 };

/** @type {Record<Arrow["kind"], string>} */
const arrowMeanings = {
  rf: "the read takes this write's value",
  co: "the next write to that variable",
  fr: "the read does not see that write",
  race: "nothing orders the two accesses",
};

class ExecutionView {
  /** @param {(taken: number) => void} go */
  constructor(go) {
    this.go = go;
    /** @type {Map<number, Element>} by step */
    this.nodes = new Map();
    this.legend = el("p", "note");
    this.frame = el("div", "frame");
    this.element = el("section", "panel execution", el("h2", "", "The run as a graph"), this.legend, this.frame);
  }

  /** @param {Run | undefined} run */
  show(run) {
    const columns = run?.graph.threads.filter((steps) => steps.length > 0) ?? [];
    this.element.hidden = columns.length === 0;
    this.nodes.clear();
    if (!run || columns.length === 0) return;
    const boxes = layOutExecution(run, columns);
    const width = Math.max(...[...boxes.values()].map((box) => box.x + box.width)) + graphSize.margin;
    const height = Math.max(...[...boxes.values()].map((box) => box.y)) + graphSize.box + graphSize.margin;
    /** @param {number} step */
    const boxOf = (step) => /** @type {Box} */ (boxes.get(step));
    const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The execution graph" },
      svg("defs", {}, ...["po", ...Object.keys(arrowMeanings)].map(arrowHead)),
      ...columns.map((steps) => svg("text", { class: "name", x: boxOf(steps[0]).x, y: graphSize.box - 6 }, run.threads[run.steps[steps[0]].thread])),
      ...columns.flatMap((steps) => steps.slice(1).map((step, i) => programOrder(boxOf(steps[i]), boxOf(step)))),
      ...run.graph.arrows.map((arrow) => crossing(arrow, boxOf(arrow.from), boxOf(arrow.to))),
      ...arrowLabels(run.graph.arrows, boxOf),
      ...[...boxes].map(([step, box]) => this.node(run, step, box)));
    picture.style.maxWidth = `${width / 14}rem`;
    picture.style.minWidth = `${width / 19}rem`;
    fill(this.frame, picture);
    const kinds = [...new Set(run.graph.arrows.map((arrow) => arrow.kind))];
    fill(this.legend, "Each column is a thread, in the order of its program. ",
      ...kinds.flatMap((kind) => [el("b", kind, kind), `: ${arrowMeanings[kind]}. `]));
  }

  /**
   * @param {Run} run
   * @param {number} index
   * @param {Box} box
   */
  node(run, index, box) {
    const step = run.steps[index];
    const node = svg("g", { class: step.overtakes || step.notes ? "event marked" : "event" },
      svg("title", {}, `step ${index + 1}: ${step.text}`),
      svg("rect", { x: box.x, y: box.y, width: box.width, height: graphSize.box, rx: 5 }),
      svg("text", { x: box.x + graphSize.margin, y: box.y + 16 }, eventLabel(step)));
    node.addEventListener("click", () => this.go(index + 1));
    this.nodes.set(index, node);
    return node;
  }

  /** @param {number} taken how many steps */
  follow(taken) {
    for (const [step, node] of this.nodes) node.classList.toggle("current", step === taken - 1);
  }
}

/** @typedef {{x: number, y: number, width: number}} Box */

/** @param {Step} step */
function eventLabel(step) {
  const label = `${step.line}: ${step.effect?.replace(/, (from its|ahead of).*/, "") || step.text}`;
  return label.length > graphSize.mostLetters ? `${label.slice(0, graphSize.mostLetters - 1)}…` : label;
}

/**
 * Puts each step below the one before it in its thread and, where it can, below the write that it reads.
 * @param {Run} run
 * @param {number[][]} columns
 */
function layOutExecution(run, columns) {
  const sources = new Map(run.graph.arrows.filter((arrow) => arrow.kind === "rf").map((arrow) => [arrow.to, arrow.from]));
  /** @type {Map<number, number>} */
  const rows = new Map();
  let waiting = columns.map((steps) => ({ steps: [...steps], row: 0 }));
  while (waiting.length > 0) {
    const next = waiting.find(({ steps }) => !sources.has(steps[0]) || rows.has(sources.get(steps[0]) ?? 0)) ?? waiting[0];
    const step = next.steps.shift() ?? 0;
    next.row = Math.max(next.row, rows.get(sources.get(step) ?? -1) ?? 0) + 1;
    rows.set(step, next.row);
    waiting = waiting.filter(({ steps }) => steps.length > 0);
  }
  /** @type {Map<number, Box>} */
  const boxes = new Map();
  let x = graphSize.margin;
  for (const steps of columns) {
    const width = Math.max(...steps.map((step) => eventLabel(run.steps[step]).length)) * graphSize.letter + 2 * graphSize.margin;
    for (const step of steps) boxes.set(step, { x, y: (rows.get(step) ?? 0) * graphSize.row - 12, width });
    x += width + graphSize.gap;
  }
  return boxes;
}

/** @param {string} kind */
function arrowHead(kind) {
  const size = { viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, markerUnits: "userSpaceOnUse" };
  return svg("marker", { id: `tip-${kind}`, class: kind, orient: "auto", ...size }, svg("path", { d: "M0 0L8 4L0 8z" }));
}

/**
 * @param {Box} from
 * @param {Box} to
 */
function programOrder(from, to) {
  return svg("path", { class: "arrow po", d: `M${from.x + from.width / 2} ${from.y + graphSize.box}V${to.y}`, "marker-end": "url(#tip-po)" });
}

/**
 * An arrow from the side of one thread's box to that of another's.
 * @param {Arrow} arrow
 * @param {Box} from
 * @param {Box} to
 */
function crossing(arrow, from, to) {
  const [x1, x2] = from.x < to.x ? [from.x + from.width, to.x] : [from.x, to.x + to.width];
  const [y1, y2] = [from.y + graphSize.box / 2 + 3, to.y + graphSize.box / 2 - 3];
  const bend = Math.sign(x2 - x1) * graphSize.gap / 2;
  return svg("g", { class: arrow.kind }, svg("title", {}, arrowMeanings[arrow.kind]),
    svg("path", { class: "arrow", d: `M${x1} ${y1}C${x1 + bend} ${y1} ${x2 - bend} ${y2} ${x2} ${y2}`, "marker-end": `url(#tip-${arrow.kind})` }));
}

/**
 * Names the arrows where they start. Those that leave one side of a box share a label, so none covers another.
 * @param {Arrow[]} arrows
 * @param {(step: number) => Box} boxOf
 */
function arrowLabels(arrows, boxOf) {
  /** @type {Map<string, {box: Box, goesRight: boolean, kinds: Set<string>}>} */
  const labels = new Map();
  for (const { from, to, kind } of arrows) {
    const box = boxOf(from);
    const goesRight = box.x < boxOf(to).x;
    const key = `${from} ${goesRight}`;
    const label = labels.get(key) ?? { box, goesRight, kinds: new Set() };
    label.kinds.add(kind);
    labels.set(key, label);
  }
  return [...labels.values()].map(({ box, goesRight, kinds }) => svg("text",
    { class: "label", x: goesRight ? box.x + box.width + 3 : box.x - 3, y: box.y + 5, "text-anchor": goesRight ? "start" : "end" },
    ...[...kinds].flatMap((kind) => [svg("tspan", { class: kind }, kind), " "])));
}
