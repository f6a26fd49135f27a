/** The source, line by line. Other views put their buttons, rows and arrows into it. */
class ListingView {
  /** @param {Listing[]} listings */
  constructor(listings) {
    /** @type {Map<string, HTMLElement>} */
    this.rows = new Map();
    this.sheet = el("div", "sheet");
    this.element = el("div", "listing", this.sheet);
    for (const { file, lines } of listings) {
      if (file) this.sheet.append(el("h3", "", file));
      lines.forEach((text, i) => {
        const row = listingRow(`${i + 1}`, text);
        this.rows.set(placeKey({ file, line: i + 1 }), row);
        this.sheet.append(row);
      });
      // For a site at the very end of the file.
      const end = listingRow("", "");
      this.rows.set(placeKey({ file, line: lines.length + 1 }), end);
      this.sheet.append(end);
    }
  }

  /** @param {Place} place */
  row(place) {
    return this.rows.get(placeKey(place));
  }

  /**
   * Marks the lines of the step that a run has just taken.
   * @param {Run | undefined} run
   * @param {number} taken how many steps
   */
  follow(run, taken) {
    const marks = ["performed", "overtaken", "broken"];
    for (const row of this.sheet.querySelectorAll(marks.map((mark) => `.${mark}`).join())) row.classList.remove(...marks);
    const step = run?.steps[taken - 1];
    if (run?.violation.line && taken === run.steps.length) this.row({ line: run.violation.line })?.classList.add("broken");
    for (const passed of step?.overtakes ?? []) this.row(passed)?.classList.add("overtaken");
    const row = step && this.row(step);
    row?.classList.add("performed");
    return row;
  }
}

/**
 * @param {string} number
 * @param {string} text
 */
function listingRow(number, text) {
  const isComment = /^\s*(#(\s|$)|\/\/|\/\*.*\*\/\s*$)/.test(text);
  const code = el("code", isComment ? "comment" : "", text);
  code.style.setProperty("--hang", `${Math.min(text.search(/\S|$/), 12) + 2}`); // where the rest of a long line starts
  return el("div", "row", el("span", "number", number), el("span", "sites"), el("span", "line", code));
}
