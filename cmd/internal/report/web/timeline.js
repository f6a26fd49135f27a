/**
 * A client's operations, each as a bar over the steps that it spans.
 * @param {Run} run
 * @param {number} taken
 * @param {(taken: number) => void} go
 */
function timelineView(run, taken, go) {
  const made = (run.calls ?? []).filter((call) => call.first > 0);
  if (made.length === 0) return undefined;
  const calls = made.filter((call) => !run.steps[call.first - 1].setup);
  const setup = made.filter((call) => !calls.includes(call));
  // Time is cut only where a call begins or ends, so that a short call has room for its name.
  const cuts = [...new Set(calls.flatMap((call) => [call.first, call.last + 1]))].sort((a, b) => a - b);
  /** @param {number} step */
  const column = (step) => cuts.indexOf(step) + 2;
  /** @param {Call} call */
  const barOf = (call) => {
    const look = taken < call.first ? "future" : taken <= call.last ? "present" : "past";
    const bar = button(`call ${look}`, call.operation + (call.result ? ` = ${call.result}` : ""), () => go(call.first));
    bar.title = `steps ${call.first} to ${call.last}`;
    bar.tabIndex = -1;
    return bar;
  };
  const grid = el("div", "lanes");
  grid.style.gridTemplateColumns = `max-content repeat(${Math.max(cuts.length - 1, 1)}, minmax(min-content, auto))`;
  let row = 1;
  run.threads.forEach((name, thread) => {
    /** @type {number[]} the last step in each lane: a thread's calls overlap if its accesses are reordered */
    const lanes = [];
    for (const call of calls.filter((call) => call.thread === thread)) {
      let lane = lanes.findIndex((end) => end < call.first);
      if (lane < 0) lane = lanes.length;
      lanes[lane] = call.last;
      const bar = barOf(call);
      bar.style.gridArea = `${row + lane} / ${column(call.first)} / auto / ${column(call.last + 1)}`;
      grid.append(bar);
    }
    if (lanes.length === 0) return;
    const label = el("b", "", name);
    label.style.gridArea = `${row} / 1`;
    grid.append(label);
    row += lanes.length;
  });
  return el("div", "timeline", setup.length > 0 && el("div", "setup", el("b", "", "first, alone"), ...setup.map(barOf)), grid);
}
