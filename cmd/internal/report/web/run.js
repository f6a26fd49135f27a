/** Plays a run: the machine after each step, the client's timeline, and the list of steps. */
class RunView {
  /** @param {(run: Run | undefined, taken: number) => void} moved */
  constructor(moved) {
    this.moved = moved;
    /** @type {Run | undefined} */
    this.run = undefined;
    this.stepper = new Stepper("step", () => this.draw());
    this.caption = el("p", "caption");
    this.caption.ariaLive = "polite";
    this.stage = el("div", "stage");
    this.steps = el("div", "steps");
    /** @type {HTMLElement[]} by step */
    this.rows = [];
    this.element = el("div", "run", this.stepper.element, this.caption, this.stage, this.steps);
  }

  /**
   * @param {Run | undefined} run
   * @param {number} [taken] by default, the set-up
   */
  show(run, taken) {
    this.run = run;
    this.element.hidden = !run;
    if (run) this.listSteps(run);
    this.stepper.go(taken ?? (run ? setupSteps(run) : 0), run?.steps.length ?? 0);
  }

  /** @param {Run} run */
  listSteps(run) {
    const threads = [...new Set(run.steps.filter((step) => !step.setup).map((step) => step.thread))].sort((a, b) => a - b);
    this.steps.style.setProperty("--threads", `${Math.max(threads.length, 1)}`);
    this.rows = run.steps.map((step, i) => {
      const body = el("span", "body", el("b", "", run.threads[step.thread]), quote(step), el("code", "effect", step.effect), ...stepRemarks(step));
      const row = el("div", step.overtakes || step.notes ? "step reordered" : "step", el("span", "number", `${i + 1}`), body);
      body.style.setProperty("--lane", `${Math.max(threads.indexOf(step.thread), 0)}`);
      row.addEventListener("click", () => this.stepper.go(i + 1));
      return row;
    });
    const folded = this.rows.slice(0, setupSteps(run));
    fill(this.steps, folded.length > 0 && el("details", "", el("summary", "", `${count(folded.length, "step")} of set-up`), ...folded),
      ...this.rows.slice(folded.length));
  }

  draw() {
    const { run, stepper } = this;
    if (run) {
      const hasFailed = stepper.at === run.steps.length && run.violation.kind !== "";
      fill(this.caption, ...stepCaption(run, stepper.at));
      fill(this.stage, machineView(run, stepper.at), timelineView(run, stepper.at, (taken) => stepper.go(taken)), hasFailed && violationView(run));
      this.rows.forEach((row, i) => {
        row.classList.toggle("current", i === stepper.at - 1);
        row.classList.toggle("future", i >= stepper.at);
      });
      const current = this.rows[stepper.at - 1];
      if (current?.checkVisibility()) reveal(this.steps, current);
    }
    this.moved(run, stepper.at);
  }
}

/**
 * How many steps only set the threads up.
 * @param {Run} run
 */
function setupSteps(run) {
  return Math.max(0, run.steps.findIndex((step) => !step.setup));
}

/**
 * @param {Run} run
 * @param {number} taken
 * @returns {Child[]}
 */
function stepCaption(run, taken) {
  const step = run.steps[taken - 1];
  if (step && taken !== setupSteps(run)) return stepWords(run.threads[step.thread], step);
  if (run.inOrder) return ["Each thread runs in the order of its program. A load may be stale: it may read an older write than the newest."];
  return ["A thread runs ahead, and its accesses wait in its buffer, oldest first. A step takes one out and applies it to memory."];
}

/**
 * @param {string} thread
 * @param {Step} step
 * @returns {Child[]}
 */
function stepWords(thread, step) {
  return [el("b", "", thread), step.operation && `, in ${step.operation}`, ": ", quote(step), " ", el("code", "effect", step.effect), ...stepRemarks(step)];
}

/**
 * What a step overtakes, or what it fails to see.
 * @param {Step} step
 */
function stepRemarks(step) {
  const passed = [...new Set(step.overtakes?.map((statement) => statement.line))];
  const overtaking = passed.length > 0 ? [`overtakes line${passed.length > 1 ? "s" : ""} ${passed.join(", ")}`] : [];
  return [...overtaking, ...(step.notes ?? [])].map((remark) => el("span", "overtakes", ...prose(remark)));
}

/** @param {Run} run */
function violationView(run) {
  return el("div", "violation", el("b", "", ...prose(sentence(run.violation.text))), ...(run.why ?? []).map((line) => el("div", "", line)));
}
