/** Buttons and a slider that go back and forth through the numbers from 0 to a last one. */
class Stepper {
  /**
   * @param {string} noun what it counts
   * @param {(at: number) => void} moved
   */
  constructor(noun, moved) {
    this.noun = noun;
    this.moved = moved;
    this.at = 0;
    this.last = 0;
    this.slider = el("input", "");
    this.slider.type = "range";
    this.slider.ariaLabel = noun;
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber));
    this.position = el("span", "position");
    this.element = el("div", "stepper",
      button("first", "«", () => this.go(0), "To the start"),
      button("back", "‹ Back", () => this.go(this.at - 1)),
      button("forward", "Next ›", () => this.go(this.at + 1)),
      button("last", "»", () => this.go(this.last), "To the end"),
      this.slider, this.position);
  }

  /**
   * @param {number} at
   * @param {number} [last]
   */
  go(at, last = this.last) {
    this.last = last;
    this.at = Math.min(last, Math.max(0, at));
    this.slider.max = `${last}`;
    this.slider.value = `${this.at}`;
    this.position.textContent = `${this.noun} ${this.at} of ${last}`;
    this.moved(this.at);
  }

  /**
   * Obeys ← and →, with Shift for the ends, unless a field needs them.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const inField = event.target instanceof Element && event.target.matches("input, textarea, select");
    if (!direction || inField || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.go(this.at + direction * (event.shiftKey ? this.last : 1));
  }
}
