/** The playground: a form, the buttons, and below them a report or the machine to drive. */
class Playground {
  /**
   * @param {Engine} engine
   * @param {Catalogue} catalogue
   */
  constructor(engine, catalogue) {
    this.engine = engine;
    /** @type {ReportView | DriveView | undefined} */
    this.view = undefined;
    this.form = new Form(catalogue, () => this.outdate());
    this.stop = button("stop", "Stop", () => engine.stop());
    this.stop.disabled = true;
    this.status = el("span", "progress note");
    this.status.role = "status";
    this.output = el("div", "output");
    const actions = el("div", "actions",
      button("analyse", "Check and repair", () => this.analyse()),
      button("drive", "Drive by hand", () => this.drive()),
      this.stop, button("share", "Share", () => this.share()), this.status);
    this.element = el("main", "playground", this.form.element, actions, this.output);
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.analyse();
      else this.view?.player.stepper.press(event);
    });
    addEventListener("hashchange", () => this.followLink());
  }

  followLink() {
    const error = this.form.restore(location.hash);
    if (error) this.showError(error);
    else this.analyse();
  }

  /** An answer must never stand beside a program that it is not about. */
  outdate() {
    this.engine.stop();
    this.output.classList.add("outdated");
    this.status.textContent = "Changed: run it again (Ctrl+Enter).";
  }

  /** @param {string} error */
  showError(error) {
    this.show(undefined);
    fill(this.output, el("pre", "error", error));
  }

  /** @param {ReportView | DriveView | undefined} view */
  show(view) {
    this.view = view;
    this.output.classList.remove("outdated");
    fill(this.output, view?.element);
  }

  /** @param {object} request */
  async ask(request) {
    const start = performance.now();
    const seconds = () => ((performance.now() - start) / 1000).toFixed(1);
    const clock = setInterval(() => (this.status.textContent = `Working: ${seconds()} s`), 200);
    const asked = this.engine.ask(request);
    this.stop.disabled = false;
    const reply = await asked;
    clearInterval(clock);
    this.stop.disabled = !this.engine.waiting;
    this.status.textContent = reply.stopped ? "Stopped, so nothing is claimed." : reply.page ? `Done in ${seconds()} s.` : "";
    if (reply.name) this.form.name.value = reply.name;
    if (reply.error) this.showError(reply.error);
    return reply;
  }

  async analyse() {
    this.output.classList.add("outdated");
    const { page } = await this.ask({ job: "analyse", ...this.form.setting() });
    if (!page) return;
    const view = new ReportView(page);
    this.show(view);
    view.revealFirstFence();
  }

  async drive() {
    const setting = this.form.setting();
    /** @type {(stage: number, moves: number[]) => Promise<Drive | undefined>} */
    const replay = async (stage, moves) => (await this.ask({ job: "drive", ...setting, stage, moves })).drive;
    const first = await replay(0, []);
    if (!first) return;
    this.show(new DriveView(first, replay));
    this.output.scrollIntoView({ block: "nearest" });
  }

  async share() {
    history.replaceState(null, "", this.form.fragment());
    try {
      await navigator.clipboard.writeText(location.href);
      this.status.textContent = "The link is copied.";
    } catch {
      this.status.textContent = "The link is in the address bar.";
    }
  }
}

addEventListener("DOMContentLoaded", async () => {
  const waiting = el("p", "note", "Loading the engine…");
  document.body.append(el("header", "", el("h1", "", "fender playground"), el("p", "note", "All of it runs in your browser."), displayControls()), waiting);
  const engine = new Engine();
  const { catalogue, error } = await engine.ask({ job: "catalogue" });
  if (!catalogue) {
    waiting.replaceWith(el("pre", "error", error));
    return;
  }
  const playground = new Playground(engine, catalogue);
  waiting.replaceWith(playground.element);
  playground.followLink();
});
