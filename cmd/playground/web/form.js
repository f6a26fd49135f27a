const linkVersion = "1";

/** The program, the model and the options, as fields and as a link. */
class Form {
  /**
   * @param {Catalogue} catalogue
   * @param {() => void} edited
   */
  constructor(catalogue, edited) {
    this.catalogue = catalogue;
    this.example = el("select", "example", new Option("choose…", ""), ...catalogue.examples.map(({ name }) => new Option(name)));
    this.model = el("select", "model", new Option("the program's own", ""), ...catalogue.models.map(({ name }) => new Option(name)));
    this.spec = el("select", "spec", ...["sc", "linearizable", "safety", "outcomes"].map((name) => new Option(name)));
    this.name = el("input", "name");
    this.buffer = Object.assign(el("input", "bound"), { type: "number", min: "0", placeholder: "auto" });
    this.program = Object.assign(el("textarea", "program"), { ariaLabel: "Program", spellcheck: false, wrap: "off" });
    this.table = Object.assign(el("textarea", "table"), { ariaLabel: "The model's table", spellcheck: false });
    this.table.placeholder = "Blank: a litmus test runs under its own architecture, and any other program under rmo.";
    this.numbers = el("div", "numbers");
    this.numbers.ariaHidden = "true";

    this.element = el("div", "form",
      el("section", "panel", el("div", "fields", field("Example", this.example), field("File", this.name)), el("div", "editor", this.numbers, this.program)),
      el("section", "panel", el("div", "fields", field("Model", this.model), field("Buffer", this.buffer), field("Spec", this.spec)), el("div", "editor", this.table)));
    this.example.addEventListener("input", () => this.open(this.example.value));
    this.model.addEventListener("input", () => (this.table.value = this.builtInTable()));
    this.program.addEventListener("input", () => (this.example.value = ""));
    this.program.addEventListener("scroll", () => (this.numbers.scrollTop = this.program.scrollTop));
    this.element.addEventListener("input", () => {
      this.number();
      edited();
    });
  }

  /** @param {string} name */
  open(name) {
    const example = this.catalogue.examples.find((example) => example.name === name);
    if (!example) return;
    this.example.value = name;
    this.name.value = name.slice(name.lastIndexOf("/") + 1);
    this.program.value = example.text;
  }

  number() {
    this.numbers.textContent = this.program.value.split("\n").map((_, i) => i + 1).join("\n") + "\n\n";
  }

  builtInTable() {
    return this.catalogue.models.find((model) => model.name === this.model.value)?.text ?? "";
  }

  /** @returns {Setting} */
  setting() {
    const buffer = this.buffer.value === "" ? undefined : Math.trunc(this.buffer.valueAsNumber);
    return { name: this.name.value.trim() || "program.rlx", program: this.program.value, table: this.table.value, buffer, spec: this.spec.value };
  }

  /** The part of a link after #, which a browser never sends to the server. */
  fragment() {
    const { name, program, table, buffer, spec } = this.setting();
    const fields = new URLSearchParams({ v: linkVersion, name, model: this.model.value, buffer: `${buffer ?? ""}`, spec, program });
    if (table !== this.builtInTable()) fields.set("table", table);
    return `#${fields}`;
  }

  /**
   * Fills the fields from a link, or else with a first example. It returns an error, if there is one.
   * @param {string} fragment
   */
  restore(fragment) {
    const link = new URLSearchParams(fragment.slice(1));
    const isKnown = link.get("v") === linkVersion;
    const fields = isKnown ? link : new URLSearchParams({ model: "tso" });
    this.example.value = "";
    this.name.value = fields.get("name") ?? "";
    this.program.value = fields.get("program") ?? "";
    if (!isKnown) this.open("store-buffering.rlx");
    this.model.value = fields.get("model") ?? "";
    this.table.value = fields.get("table") ?? this.builtInTable();
    this.buffer.value = fields.get("buffer") ?? "";
    this.spec.value = fields.get("spec") ?? "sc";
    this.number();
    if (link.has("v") && !isKnown) return "This link was made by another version of the playground.";
    if (this.model.selectedIndex < 0 && !fields.has("table")) return `This link names the model ${fields.get("model")}, which is not built in.`;
    return undefined;
  }
}

/**
 * @param {string} name
 * @param {HTMLElement} control
 */
function field(name, control) {
  return el("label", "", name, " ", control);
}
