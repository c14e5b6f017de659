// Starts the page. Each module listens for the changes that concern it.

import "./view.js";
import "./faults.js";
import "./keys.js";
import "./results.js";
import "./sky.js";
import { follow } from "./answers.js";
import { call, Unreachable } from "./api.js";
import { $, notice } from "./dom.js";
import { blankDraft, imagesOf } from "./edits.js";
import { adopt, listExamples } from "./files.js";
import { downloadLink } from "./saving.js";
import { on, set, ui } from "./state.js";
import { restoreView } from "./view.js";
import { canRedo, canUndo, lens, redo, resume, undo, work } from "./work.js";

addEventListener("unhandledrejection", ({ reason }) => {
  if (reason instanceof Unreachable && work()) notice("pixrs has stopped, but this page still has your lens.", downloadLink());
  else notice(reason.message);
});

$("undo").onclick = undo;
$("redo").onclick = redo;
on("work lens", () => {
  $("undo").disabled = !canUndo();
  $("redo").disabled = !canRedo();
  document.title = `${lens().name ?? work().name} · pixrs`;
});

const state = await call("state");
Object.assign(ui, { server: state, status: state.status });
resume(state, { name: "lens", draft: blankDraft(), picture: null, origin: [0, 0] });
set({ tool: imagesOf(lens()).length ? "move" : "image" });
restoreView();
listExamples();
follow();
if (state.given.length) {
  await adopt(state.given);
  await call("taken");
}
