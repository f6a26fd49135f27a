/**
 * The state graph, with the fixed point played on it round by round.
 * @param {Graph} graph
 */
function graphView(graph) {
  // The Go code has escaped all the text in it.
  const picture = new DOMParser().parseFromString(graph.svg, "image/svg+xml").documentElement;
  const width = Number(picture.getAttribute("width"));
  const nodes = [...picture.querySelectorAll(".node")];
  const caption = el("p", "caption");
  const detail = el("p", "detail");
  /** @type {{lines: string[], text: string}[]} */
  let formulas = [];
  let selected = Math.max(0, nodes.findIndex((node) => node.classList.contains("bad")));

  /** @param {number} index */
  const select = (index) => {
    selected = Math.min(nodes.length - 1, Math.max(0, index));
    nodes.forEach((node, i) => node.classList.toggle("selected", i === selected));
    const violation = nodes[selected].querySelector("title")?.textContent;
    fill(detail, "The framed state", ...(violation ? [", where ", ...prose(violation)] : []), ": avoid = ", el("code", "", formulas[selected].text));
  };
  const stepper = new Stepper("round", (round) => {
    formulas = nodes.map(() => ({ lines: ["true"], text: "true" }));
    for (const change of graph.rounds.slice(0, round + 1).flat()) formulas[change.node] = change;
    const isLast = round === graph.rounds.length - 1;
    nodes.forEach((node, i) => {
      node.querySelectorAll("text.formula").forEach((text, line) => (text.textContent = formulas[i].lines[line] ?? ""));
      node.classList.toggle("changed", graph.rounds[round].some((change) => change.node === i));
    });
    fill(caption,
      round === 0 ? "Nothing avoids the first state, so its formula is false. All others start at true. "
        : `This round changed ${count(graph.rounds[round].length, "state")}. `,
      ...(isLast ? ["Nothing changes any more. The AND over the violating states is ", el("code", "", graph.formula), "."] : []));
    select(selected);
  });

  nodes.forEach((node, i) => node.addEventListener("click", () => select(i)));
  picture.style.maxWidth = `${width / 14}rem`;
  picture.style.minWidth = `${width / 20}rem`;
  const frame = el("div", "picture", picture);
  // The first state is in the middle, which a narrow window would not show.
  new ResizeObserver(() => (frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2)).observe(frame);
  frame.tabIndex = 0;
  frame.ariaLabel = "The state graph. ↑ and ↓ pick a state.";
  frame.addEventListener("keydown", (event) => {
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!move) return;
    event.preventDefault();
    select(selected + move);
    nodes[selected].scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  caption.ariaLive = detail.ariaLive = "polite";
  stepper.go(graph.rounds.length - 1, graph.rounds.length - 1);
  const section = el("section", "panel graph", el("h2", "", "States, and how to avoid each"),
    el("p", "note", "A box has the memory, each thread's [buffer] and registers, and in blue the constraints that avoid the state. " +
      "A thick arrow is a step that overtakes, which a constraint can prevent. " +
      "A state is avoided if each arrow into it is prevented, or comes from a state that is avoided."),
    stepper.element, caption, detail, frame);
  section.addEventListener("keydown", (event) => stepper.press(event));
  return section;
}
