/** The buttons in a listing that add and remove fences, and the fences in their places. */
class SlotsView {
  /**
   * @param {ListingView} listing
   * @param {Picks} picks
   * @param {() => void} changed
   * @param {(slot: Slot) => void} explain
   */
  constructor(listing, picks, changed, explain) {
    this.picks = picks;
    this.changed = changed;
    this.sheet = listing.sheet;
    this.views = picks.page.slots.flatMap((slot, index) => {
      const line = listing.row(slot);
      return line ? [this.place(slot, index, line, button("why", "why?", () => explain(slot), `Show the run that the repair ${slot.where} prevents`))] : [];
    });
    const most = [...listing.rows.values()].reduce((n, row) => Math.max(n, row.children[1].childElementCount), 1);
    this.sheet.style.setProperty("--sites", `${Math.min(most, 2)}`);
    this.shareOneTabStop();
  }

  /**
   * @param {Slot} slot
   * @param {number} index
   * @param {HTMLElement} line
   * @param {HTMLElement} why
   */
  place(slot, index, line, why) {
    const row = slot.kind === "site" ? listingRow("", slot.indent + this.picks.page.statement) : line;
    const toggle = () => {
      this.picks.toggleSlot(slot);
      this.changed();
    };
    const handle = slot.kind === "access" ? undefined : button(slot.kind, "", toggle, `Fence ${slot.where}`);
    if (handle) handle.dataset.slot = `${index}`;
    if (handle && slot.kind === "site") {
      row.classList.add("fence");
      row.classList.toggle("named", !this.picks.page.statement);
      line.before(row);
      line.children[1].append(handle);
    }
    const chips = slot.kind === "own" ? [] : slot.choices.map((choice) => this.chip(choice, handle));
    const spare = el("span", "spare");
    row.children[2].append(el("span", "controls", slot.kind === "own" && handle, ...chips, why, spare));
    const written = slot.kind === "own" ? markText(line.children[2].children[0], this.picks.labels(slot.choices), slot.indent.length) : undefined;
    return { slot, row, handle, chips, why, spare, written };
  }

  /**
   * @param {number} choice
   * @param {HTMLElement | undefined} handle takes the focus if the chip's row goes away
   */
  chip(choice, handle) {
    const { label, slot } = this.picks.page.choices[choice];
    const chip = button("chip", label, () => {
      this.picks.toggleChoice(choice);
      this.changed();
      if (!chip.offsetParent) handle?.focus();
    }, `${label} ${this.picks.page.slots[slot].where}`);
    chip.dataset.choice = `${choice}`;
    return chip;
  }

  /** A long file has hundreds of buttons, so Tab passes them as one, and ↑ and ↓ move among them. */
  shareOneTabStop() {
    const buttons = [...this.sheet.querySelectorAll("button")];
    /** @param {unknown} stop */
    const stopAt = (stop) => buttons.forEach((b) => (b.tabIndex = b === stop ? 0 : -1));
    this.keepTabStop = () => {
      const stop = buttons.find((b) => b.tabIndex === 0);
      if (!stop || stop.closest("[hidden]")) stopAt(buttons.find((b) => !b.closest("[hidden]")));
    };
    this.sheet.addEventListener("focusin", (event) => stopAt(event.target));
    this.sheet.addEventListener("keydown", (event) => {
      const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!move) return;
      const visible = buttons.filter((b) => b.offsetParent);
      visible[visible.findIndex((b) => b === event.target) + move]?.focus();
      event.preventDefault();
    });
    stopAt(undefined);
  }

  /** @param {Cause | undefined} failure one that is possible now: the places that would stop it are lit */
  update(failure) {
    const isSafe = this.picks.verdict() === "safe";
    const helpful = new Set(failure?.ways.flat(2).filter((choice) => !this.picks.chosen.has(choice)));
    for (const { slot, row, handle, chips, why, spare, written } of this.views) {
      const present = this.picks.at(slot);
      const isUsed = present.length > 0;
      if (slot.kind === "site") row.hidden = !isUsed;
      written?.classList.toggle("removed", !isUsed);
      if (handle) {
        handle.textContent = slot.kind === "site" ? (isUsed ? "−" : "+") : isUsed ? "remove" : "put back";
        handle.ariaPressed = `${isUsed}`;
        handle.classList.toggle("helps", slot.choices.some((choice) => helpful.has(choice)));
      }
      chips.forEach((chip, i) => {
        chip.ariaPressed = `${present.includes(slot.choices[i])}`;
        chip.classList.toggle("helps", helpful.has(slot.choices[i]));
      });
      const isNeeded = isSafe && isUsed && this.picks.failures(present).length > 0;
      why.hidden = !isNeeded;
      spare.textContent = `not needed${this.picks.proviso(present)}`;
      spare.hidden = !isSafe || !isUsed || isNeeded;
    }
    this.keepTabStop?.();
  }
}

/**
 * Wraps a fence's own text in a line that may hold more, as a row of a litmus test does.
 * @param {Element} code
 * @param {string} text
 * @param {number} column about where it starts
 */
function markText(code, text, column) {
  const mark = el("span", "written");
  let start = 0;
  for (const node of code.childNodes) {
    const content = node.textContent ?? "";
    const at = content.indexOf(text, column - start);
    if (node instanceof Text && at >= 0) {
      mark.append(text);
      node.replaceWith(content.slice(0, at), mark, content.slice(at + text.length));
      break;
    }
    start += content.length;
  }
  return mark;
}
