/** The constraints, as arrows in the margin of a listing: from an access to one that must not overtake it. */
class ArrowsView {
  /**
   * @param {ListingView} listing
   * @param {Constraint[][]} clauses
   */
  constructor(listing, clauses) {
    this.listing = listing;
    this.canvas = svg("svg", { class: "arrows" });
    this.canvas.ariaHidden = "true";
    const unique = new Map(clauses.flat().map((constraint) => [pairKey(constraint.first, constraint.then), constraint]));
    const required = new Set(clauses.filter((clause) => clause.length === 1).map(([only]) => pairKey(only.first, only.then)));
    this.arrows = [...unique].map(([key, constraint]) => {
      const path = svg("path", {}, svg("title", {}, constraint.text));
      path.classList.toggle("optional", !required.has(key));
      this.canvas.append(path);
      return { key, constraint, path, lane: 0 };
    });
    this.lanes = this.assignLanes();
    listing.sheet.style.setProperty("--lanes", `${Math.min(this.lanes, 8)}`);
    listing.sheet.append(this.canvas);
    new ResizeObserver(() => this.draw()).observe(listing.sheet);
  }

  /** Short arrows go nearest to the code. It returns how many lanes there are. */
  assignLanes() {
    const order = new Map([...this.listing.rows.keys()].map((key, i) => [key, i]));
    const spans = this.arrows.map((arrow) => {
      const ends = [arrow.constraint.first, arrow.constraint.then].map((end) => order.get(placeKey(end)) ?? 0);
      return { arrow, top: Math.min(...ends), bottom: Math.max(...ends) };
    });
    /** @type {(typeof spans)[]} */
    const lanes = [];
    for (const span of spans.sort((a, b) => a.bottom - a.top - (b.bottom - b.top))) {
      let lane = lanes.findIndex((others) => others.every((other) => other.bottom <= span.top || span.bottom <= other.top));
      if (lane < 0) lane = lanes.push([]) - 1;
      lanes[lane].push(span);
      span.arrow.lane = lane;
    }
    return lanes.length;
  }

  draw() {
    const right = this.canvas.getBoundingClientRect().width;
    for (const { constraint, path, lane } of this.arrows) {
      const [from, to] = [this.listing.row(constraint.first), this.listing.row(constraint.then)];
      if (!from || !to) continue;
      const unit = parseFloat(getComputedStyle(from).minHeight) / 6;
      const down = to.offsetTop >= from.offsetTop ? unit : -unit;
      const y1 = from.offsetTop + 3 * unit + (from === to ? -down : down);
      const y2 = to.offsetTop + 3 * unit + (from === to ? down : -down);
      const x = (right - 2 * unit) * (1 - (lane + 1) / (this.lanes + 0.6));
      const tip = right - 1;
      path.setAttribute("d", `M${tip} ${y1}H${x + unit}q${-unit} 0 ${-unit} ${down}V${y2 - down}q0 ${down} ${unit} ${down}H${tip}` +
        `m${-unit * 1.3} ${-unit}L${tip} ${y2}l${-unit * 1.3} ${unit}`);
    }
  }

  /**
   * Marks the constraints that a run breaks.
   * @param {Run | undefined} run
   */
  follow(run) {
    const broken = new Set(run?.steps.flatMap((step) => (step.overtakes ?? []).map((passed) => pairKey(passed, step))));
    for (const { key, path } of this.arrows) path.classList.toggle("crossed", broken.has(key));
  }
}

/**
 * @param {Place} first
 * @param {Place} then
 */
function pairKey(first, then) {
  return `${placeKey(first)}<${placeKey(then)}`;
}
