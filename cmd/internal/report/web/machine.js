// The machine at one moment of a run: each thread's buffer and registers, and the memory.

/**
 * @param {Run} run
 * @param {number} taken how many steps
 * @returns {Scene}
 */
function sceneAt(run, taken) {
  const changes = run.scenes.slice(0, taken + 1);
  return {
    threads: Object.assign([], ...changes.map((change) => change.threads)),
    memory: Object.assign([], ...changes.map((change) => change.memory)),
  };
}

/**
 * @param {Run} run
 * @param {number} taken
 */
function machineView(run, taken) {
  const [before, now] = [sceneAt(run, Math.max(taken - 1, 0)), sceneAt(run, taken)];
  const step = run.steps[taken - 1];
  const cards = now.threads.map((thread, i) => {
    // A thread that only set the others up takes no room once it has ended.
    const own = run.steps.filter((other) => other.thread === i);
    const isOver = thread.ended && step?.thread !== i && own.length > 0 && own.every((other) => other.setup);
    return thread.started && !isOver && threadCard(run.threads[i], thread, before.threads[i], step?.thread === i ? step : undefined);
  });
  return el("div", "machine",
    !run.inOrder && el("div", "threads", ...cards),
    el("div", "card memory", el("h4", "", run.inOrder ? "Newest writes" : "Memory"), bindingsView(now.memory, before.memory)));
}

/**
 * @param {string} name
 * @param {ThreadScene} thread
 * @param {ThreadScene | undefined} before
 * @param {Step | undefined} step if this thread has just taken it
 */
function threadCard(name, thread, before, step) {
  const passed = step?.overtakes?.length ?? 0;
  const entries = thread.buffer.map((entry, i) => entryView(entry, i < passed ? "overtaken" : ""));
  // The access that has just left the buffer stays in sight for one step, in the place that it had.
  if (step) entries.splice(passed, 0, entryView(step, "performed"));
  const status = thread.ended ? "ended" : thread.label ? `at ${thread.label}` : thread.next ? `next: line ${thread.next.line}` : "";
  return el("div", step ? "card thread active" : "card thread",
    el("h4", "", name, el("span", "status", status)),
    el("ol", "buffer", ...entries, entries.length === 0 && el("li", "none", "empty buffer")),
    bindingsView(thread.registers, before?.registers ?? []));
}

/**
 * @param {Entry} entry
 * @param {string} look
 */
function entryView(entry, look) {
  return el("li", look,
    !!entry.fence && el("div", "barrier", `fence ${entry.fence}`),
    quote(entry), !!entry.stores && el("code", "effect", entry.stores));
}

/**
 * @param {Binding[]} bindings
 * @param {Binding[]} before
 */
function bindingsView(bindings, before) {
  return el("div", "bindings", ...bindings.map(({ name, value }) => {
    const isOld = before.some((old) => old.name === name && old.value === value);
    return el("code", isOld ? "" : "changed", `${name} = ${value}`);
  }));
}
