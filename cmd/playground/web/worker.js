// Runs the engine away from the page, which can then end it at any moment.

/** What a worker and Go's wasm_exec.js have, and the types for a page lack. @type {any} */
const workerScope = self;
workerScope.importScripts("wasm_exec.js");

const engineReady = (async () => {
  const go = new workerScope.Go();
  // Not instantiateStreaming, which needs a server that knows the type of a .wasm file.
  const response = await fetch("fender.wasm");
  if (!response.ok) throw new Error(`fender.wasm: ${response.status} ${response.statusText}`);
  const { instance } = await WebAssembly.instantiate(await response.arrayBuffer(), go.importObject);
  go.run(instance);
})();

self.onmessage = async (event) => {
  let reply;
  try {
    await engineReady;
    reply = workerScope.fenderAnswer(event.data) ?? { crash: "it may have run out of memory" };
  } catch (error) {
    reply = { crash: `${error}` };
  }
  workerScope.postMessage(reply);
};
