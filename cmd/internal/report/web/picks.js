/** The choices that the reader has switched on, and what the page's formula makes of them. */
class Picks {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.written = page.presets.find((preset) => preset.isWritten) ?? page.presets[0];
    this.chosen = new Set(this.written.choices);
  }

  /**
   * The failures that are still possible, simplest first.
   * @param {number[]} [without] choices to count as off
   */
  failures(without = []) {
    /** @param {number} choice */
    const isOn = (choice) => this.chosen.has(choice) && !without.includes(choice);
    return this.page.causes.filter((cause) => !cause.ways.some((way) => way.every((needed) => needed.some(isOn))));
  }

  /** An incomplete search may have missed failures, so it never gives "safe". */
  verdict() {
    if (this.failures().length > 0) return "violated";
    return this.page.incomplete ? "incomplete" : "safe";
  }

  /**
   * Whether a pick that is safe is known to be so beyond the bound.
   * @param {number[]} [without] choices to count as off
   */
  holdsForAnyBuffer(without = []) {
    /** @param {Preset} preset */
    const covers = (preset) => preset.anyBuffer && this.includes(preset) && !preset.choices.some((choice) => without.includes(choice));
    return this.page.anyBuffer || this.page.presets.some(covers);
  }

  /**
   * What to add on saying that some choices could go.
   * @param {number[]} choices
   */
  proviso(choices) {
    return this.holdsForAnyBuffer(choices) ? "" : ` for buffers up to ${this.page.buffer}`;
  }

  /** @param {Preset} preset */
  includes(preset) {
    return preset.choices.every((choice) => this.chosen.has(choice));
  }

  /** @param {Preset} preset */
  equals(preset) {
    return this.includes(preset) && this.chosen.size === preset.choices.length;
  }

  /** @param {Slot} slot */
  at(slot) {
    return slot.choices.filter((choice) => this.chosen.has(choice));
  }

  usedSlots() {
    return this.page.slots.filter((slot) => this.at(slot).length > 0).sort((a, b) => (a.file ?? "").localeCompare(b.file ?? "") || a.line - b.line);
  }

  /**
   * Clears a slot, or gives an empty one the most that it can order.
   * @param {Slot} slot
   */
  toggleSlot(slot) {
    const present = this.at(slot);
    for (const choice of present) this.chosen.delete(choice);
    if (present.length === 0) for (const choice of slot.full) this.chosen.add(choice);
  }

  /** @param {number} choice */
  toggleChoice(choice) {
    if (this.chosen.delete(choice)) return;
    const slot = this.page.slots[this.page.choices[choice].slot];
    if (slot.exclusive) for (const other of slot.choices) this.chosen.delete(other);
    this.chosen.add(choice);
  }

  /** @param {Slot} slot */
  cost(slot) {
    const costs = this.at(slot).map((choice) => this.page.choices[choice].cost);
    return this.page.combines ? Math.max(0, ...costs) : costs.reduce((sum, cost) => sum + cost, 0);
  }

  /** @param {number[]} choices */
  labels(choices) {
    return choices.map((choice) => this.page.choices[choice].label).join(", ");
  }

  /**
   * What a slot holds: "fence load-load", "dmb ish".
   * @param {Slot} slot
   */
  name(slot) {
    return `${slot.kind === "site" ? this.page.statement : ""} ${this.labels(this.at(slot))}`.trim();
  }

  /** "2 fences and 1 annotation (cost 5)" */
  summary() {
    const slots = this.usedSlots();
    const annotations = slots.filter((slot) => slot.kind === "access").length;
    const parts = [];
    if (slots.length > annotations) parts.push(count(slots.length - annotations, "fence"));
    if (annotations > 0) parts.push(count(annotations, "annotation"));
    return slots.length ? `${parts.join(" and ")} (cost ${slots.reduce((sum, slot) => sum + this.cost(slot), 0)})` : "";
  }
}
