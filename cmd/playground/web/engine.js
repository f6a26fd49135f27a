/**
 * @typedef {{name: string, program: string, table: string, buffer?: number, spec: string}} Setting
 * @typedef {{name: string, text: string}} NamedText
 * @typedef {{examples: NamedText[], models: NamedText[]}} Catalogue
 * @typedef {{listings: Listing[], stages: string[], run: Run, next: Step[]}} Drive
 * @typedef {{error?: string, name?: string, stopped?: boolean, catalogue?: Catalogue, page?: Page, drive?: Drive}} Reply
 */

/** The engine, in a worker. It does one job at a time: a new one ends the one before. */
class Engine {
  constructor() {
    /** @type {Worker | undefined} */
    this.worker = undefined;
    /** @type {((reply: Reply) => void) | undefined} */
    this.waiting = undefined;
  }

  /**
   * @param {object} request
   * @returns {Promise<Reply>}
   */
  ask(request) {
    this.stop();
    return new Promise((resolve) => {
      this.waiting = resolve;
      try {
        this.worker ??= this.start();
        this.worker.postMessage(JSON.stringify(request));
      } catch (error) {
        this.end({ error: location.protocol === "file:" ? "A browser runs the playground only from a web server: serve this folder." : `${error}` });
      }
    });
  }

  start() {
    const worker = new Worker("worker.js");
    worker.onerror = () => this.end({ error: "The engine could not start." });
    worker.onmessage = ({ data }) => {
      if (typeof data === "string") this.settle(JSON.parse(data));
      else this.end({ error: `The engine stopped, so nothing is claimed: ${data.crash}` });
    };
    return worker;
  }

  stop() {
    if (this.waiting) this.end({ stopped: true });
  }

  /** @param {Reply} reply */
  end(reply) {
    this.worker?.terminate();
    this.worker = undefined;
    this.settle(reply);
  }

  /** @param {Reply} reply */
  settle(reply) {
    this.waiting?.(reply);
    this.waiting = undefined;
  }
}
