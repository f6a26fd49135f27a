/**
 * The cheapest repair, to read as a patch and to take away.
 * @param {Fix} fix
 */
function fixView(fix) {
  const status = el("span", "note");
  status.role = "status";
  /** @param {Download} file */
  const copy = async (file) => {
    try {
      await navigator.clipboard.writeText(file.text);
      status.textContent = `Copied ${file.name}.`;
    } catch {
      status.textContent = "This browser does not let the page copy. Download it instead.";
    }
  };
  const lines = fix.patch.text.trimEnd().split("\n").map((line) => el("div", patchLook(line), line));
  return el("section", "panel fix", el("h2", "", "The cheapest repair"),
    el("div", "actions",
      button("copy-patch", "Copy the patch", () => copy(fix.patch)),
      button("save-patch", "Download the patch", () => download(fix.patch)),
      button("copy-source", "Copy the repaired source", () => copy(fix.source)),
      button("save-source", "Download the repaired source", () => download(fix.source)),
      status),
    el("pre", "patch", ...lines));
}

/** @param {string} line */
function patchLook(line) {
  if (/^(---|\+\+\+) [ab]\/|^@@/.test(line)) return "comment";
  return { "+": "added", "-": "dropped" }[line[0]] ?? "";
}

/** @param {Download} file */
function download(file) {
  const bytes = Uint8Array.from(atob(file.bytes), (letter) => letter.charCodeAt(0));
  const link = el("a", "");
  link.download = file.name;
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
