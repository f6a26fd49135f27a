/** The machine under the reader's hand: it lists the steps that are possible, and takes the one picked. */
class DriveView {
  /**
   * @param {Drive} first
   * @param {(stage: number, moves: number[]) => Promise<Drive | undefined>} replay
   */
  constructor(first, replay) {
    this.replay = replay;
    this.drive = first;
    /** @type {number[]} */
    this.moves = [];
    this.listing = new ListingView(first.listings);
    this.stage = el("select", "", ...first.stages.map((name) => new Option(name)));
    this.stage.ariaLabel = "What to run";
    this.stage.hidden = first.stages.length === 1;
    this.stage.addEventListener("change", () => this.play([]));
    this.next = el("div", "moves");
    this.player = new RunView((run, taken) => {
      const row = this.listing.follow(run, taken);
      if (row) reveal(this.listing.element, row);
      this.offer(taken);
    });
    this.player.steps.before(this.next);
    this.element = el("div", "columns",
      el("section", "panel source", el("h2", "", "Source"), this.listing.element),
      el("section", "panel player", el("h2", "", "Drive the machine ", this.stage), this.player.element));
    this.player.show(first.run, 0);
  }

  /** @param {number[]} moves */
  async play(moves) {
    const hadFocus = this.next.contains(document.activeElement);
    const drive = await this.replay(this.stage.selectedIndex, moves);
    if (!drive) return;
    [this.drive, this.moves] = [drive, moves];
    this.player.show(drive.run, moves.length);
    if (hadFocus) this.next.querySelector("button")?.focus({ preventScroll: true });
  }

  /** @param {number} taken */
  offer(taken) {
    const { run, next } = this.drive;
    if (taken < this.moves.length) {
      fill(this.next, button("branch", "Go another way from here", () => this.play(this.moves.slice(0, taken))));
      return;
    }
    const moves = next.map((step, i) => {
      const move = button("move", "", () => this.play([...this.moves, i]));
      fill(move, ...stepWords(run.threads[step.thread], step));
      return move;
    });
    const hasEnded = sceneAt(run, taken).threads.every((thread) => thread.ended);
    const end = run.violation.kind ? "This run has gone wrong." : hasEnded ? "This run has ended, and nothing went wrong." : "No step is possible.";
    fill(this.next, el("h4", "", next.length ? "Pick the next step" : end), ...moves,
      next.length === 0 && button("again", "Start again", () => this.play([])));
  }
}
