/** A whole report: the verdict, the source with its fences, a run, and the reasons. */
class ReportView {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.picks = new Picks(page);
    /** @type {Slot | undefined} the one whose run is on show while the program is safe */
    this.explained = undefined;
    this.listing = new ListingView(page.listings);
    this.slots = new SlotsView(this.listing, this.picks, () => this.update(), (slot) => this.explain(slot));
    this.arrows = new ArrowsView(this.listing, page.constraints);
    this.isUpdating = false;
    /** @type {ExecutionView} */
    this.execution = new ExecutionView((taken) => this.player.stepper.go(taken));
    this.player = new RunView((run, taken) => {
      const row = this.listing.follow(run, taken);
      this.execution.follow(taken);
      // A click in the source must not scroll it away from under the pointer.
      if (row && !this.isUpdating) reveal(this.listing.element, row);
    });
    this.verdict = el("p", "verdict");
    this.verdict.role = "status";
    this.presets = page.presets.map((preset) => button("preset", preset.name, () => {
      this.picks.chosen = new Set(preset.choices);
      this.update();
      this.revealFirstFence();
    }));
    this.story = el("div", "story");
    this.reasons = el("section", "panel reasons");
    this.element = this.layOut();
    this.update();
  }

  layOut() {
    const { page } = this;
    const legend = page.listed ? page.fix && "The buttons switch the changes of the cheapest repair." : "+ adds a fence. An arrow's head must not overtake its tail.";
    return el("div", "report",
      el("div", "banner", this.verdict, el("div", "presets", ...this.presets)),
      page.advice && el("p", "advice", ...prose(sentence(page.advice))),
      page.caveat && el("p", "note caveat", page.caveat),
      ...page.warnings.map((warning) => el("p", "warning", "Warning: ", ...prose(warning))),
      el("div", "columns",
        el("section", "panel source", el("div", "heading", el("h2", "", "Source"), el("p", "note", legend)), this.listing.element),
        el("section", "panel player", this.story, this.player.element)),
      this.reasons, page.fix && fixView(page.fix), this.execution.element, constraintsView(page), page.graph && graphView(page.graph),
      el("footer", "", el("p", "", page.coverage, !page.graph && !page.listed && " There are too many states to draw."),
        el("p", "", "Keys: ← and → step, with Shift to either end. In the source, ↑ and ↓ move, and Space switches a fence.")));
  }

  /** Once the view is in the document, this scrolls the source to the first fence, or place for one that would help. */
  revealFirstFence() {
    const first = this.listing.sheet.querySelector(".fence:not([hidden]), .own, .chip[aria-pressed=true], .row:not([hidden]) .helps");
    if (first) reveal(this.listing.element, first);
  }

  /** @param {Slot} slot */
  explain(slot) {
    this.explained = slot;
    this.update();
    this.story.scrollIntoView({ block: "nearest" });
  }

  update() {
    const { picks } = this;
    const failure = picks.failures()[0];
    const needed = picks.verdict() === "safe" ? picks.usedSlots().filter((slot) => picks.failures(picks.at(slot)).length > 0) : [];
    const slot = needed.find((slot) => slot === this.explained) ?? needed[0];
    const shown = failure ?? (slot && picks.failures(picks.at(slot))[0]);
    this.showVerdict(failure);
    this.tell(shown, failure ? "Counterexample" : slot && `Without the ${slot.kind === "access" ? "annotation" : "fence"} ${slot.where}`);
    this.slots.update(failure);
    this.arrows.follow(shown?.run);
    this.arrows.draw();
    this.showReasons();
    this.isUpdating = true;
    if (!shown?.run || shown.run !== this.player.run) {
      this.execution.show(shown?.run);
      this.player.show(shown?.run);
    }
    this.isUpdating = false;
  }

  /** @param {Cause | undefined} failure */
  showVerdict(failure) {
    const { picks, page } = this;
    const verdict = picks.verdict();
    const isWritten = picks.equals(picks.written);
    const under = ` under ${page.model}` + (isWritten ? " as written" : ` with ${picks.summary() || "no fences"}`);
    const isHopeless = failure && !(page.listed && page.incomplete) && !failure.ways.some((way) => way.every((needed) => needed.length > 0));
    const bound = page.listed ? "" : `, for buffers ${picks.holdsForAnyBuffer() ? "of any size" : `up to ${page.buffer}`}`;
    const [word, rest] = {
      safe: ["✓ Safe", `${bound}${page.reach}.${page.fix ? " As written, it is not." : ""}`],
      violated: ["✗ Violated", isHopeless ? ", and no fence or order can help." : isWritten && page.fix ? ". Press Repaired for the cheapest repair." : "."],
      incomplete: ["? Incomplete", `, so nothing is claimed: ${page.incomplete}.`],
    }[verdict];
    this.verdict.dataset.verdict = verdict;
    fill(this.verdict, el("b", "", word), under + rest);
    page.presets.forEach((preset, i) => (this.presets[i].ariaPressed = `${picks.equals(preset)}`));
  }

  /**
   * @param {Cause | undefined} cause
   * @param {string} title
   */
  tell(cause, title) {
    if (!cause) {
      const why = this.page.incomplete ? "The search stopped early. It had found no failure that is possible with these fences."
        : "No run goes wrong, and no one fence here is the reason.";
      fill(this.story, el("h2", "", "No counterexample"), el("p", "", why));
      return;
    }
    fill(this.story, el("h2", "", title), el("p", "failure", ...prose(sentence(cause.failure))),
      !cause.run && el("p", "note", "A limit stopped the rebuilding of this run."));
  }

  showReasons() {
    const { picks } = this;
    const slots = picks.verdict() === "safe" ? picks.usedSlots() : [];
    this.reasons.hidden = slots.length === 0;
    const heads = ["Repair", "Where", "Cost", "Without it", ""].map((head) => el("th", "", head));
    fill(this.reasons, el("h2", "", "Why each one is there"),
      el("table", "", el("tr", "", ...heads), ...slots.map((slot) => this.reason(slot))));
  }

  /** @param {Slot} slot */
  reason(slot) {
    const { picks } = this;
    const cause = picks.failures(picks.at(slot))[0];
    const spare = picks.at(slot).filter((choice) => picks.failures([choice]).length === 0);
    const show = () => {
      this.explain(slot);
      this.player.stepper.slider.focus();
    };
    return el("tr", "",
      el("td", "", el("code", "", picks.name(slot))), el("td", "", slot.where), el("td", "", `${picks.cost(slot)}`),
      el("td", "", ...(cause ? prose(sentence(cause.failure)) : [el("span", "spare", `It is still safe${picks.proviso(picks.at(slot))}, if the others stay.`)]),
        cause && spare.length > 0 && el("span", "spare", ` Any one of these could go${picks.proviso(spare)}: ${picks.labels(spare)}.`)),
      el("td", "", cause?.run && button("", "Show the run", show)));
  }
}

/** @param {Page} page */
function constraintsView(page) {
  if (page.constraints.length === 0) return undefined;
  return el("section", "panel constraints", el("h2", "", page.incomplete ? "Constraints found so far, which may not be enough" : "Constraints"),
    el("p", "note", "The program needs one from each line. a < b says that b never overtakes a. In the source, an arrow is dashed if another " +
      "could stand in for it, and orange if the run on show breaks it."),
    el("ul", "", ...page.constraints.map((clause) =>
      el("li", "", ...clause.flatMap((constraint, i) => [i > 0 && " or ", el("code", "", constraint.text)])))));
}

/** Shows the page whose data is in this document. */
function openEmbeddedReport() {
  /** @type {Page} */
  const page = JSON.parse(document.getElementById("report-data")?.textContent ?? "");
  const model = el("p", "note", page.description ? `${page.model}: ${page.description}` : page.model);
  document.body.append(el("header", "", el("h1", "", page.file), model, displayControls()));
  if (page.static) {
    document.body.append(el("main", "", staticView(page, page.static)));
    return;
  }
  const view = new ReportView(page);
  document.body.append(el("main", "", view.element));
  document.addEventListener("keydown", (event) => view.player.stepper.press(event));
  view.revealFirstFence();
}
