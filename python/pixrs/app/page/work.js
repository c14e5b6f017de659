// The work: the lens file and the place of its picture, with its history. The server has a copy.

import { call, latest } from "./api.js";
import { notice } from "./dom.js";
import { emit, ui } from "./state.js";

const MOST_STEPS = 200;
const STEPS_OVER_A_RELOAD = 30;

let steps = [];
let at = -1;
let lastGesture = null;
let typing = false;
let revision = 0;
let sent = null;
let job = 0;

export const work = () => steps[at];
export const lens = (of = work()) => of.draft.lenses[ui.lens];
export const source = (of = work()) => lens(of).sources[ui.source];
export const placement = () => (work().picture?.lens === ui.lens ? work().picture : null);
export const isCluster = () => work().draft.preset === "cluster";
export const canUndo = () => at > 0;
export const canRedo = () => at < steps.length - 1;
export const isTyping = () => typing;

/** Whether the server's job of that number is the draft that is on the page. */
export const isCurrent = (number) => sent === work() && number >= job;

/** Takes up the server's work, with this tab's history if that led to it. */
export function resume(state, blank) {
  const kept = JSON.parse(sessionStorage.getItem("history"));
  const ours = state.work && kept?.address === location.href && kept.revision === state.revision;
  [steps, at] = ours ? [kept.steps, kept.at] : [[state.work ?? blank], 0];
  [revision, job, sent] = [state.revision, state.status.job, null];
  if (ours) Object.assign(ui, kept.chosen);
  moved();
}

/** Edits a copy of the work. Edits that are one `gesture` are undone together. */
export function change(edit, { gesture = null, isTyped = false } = {}) {
  const next = structuredClone(work());
  edit(next);
  if (JSON.stringify(next) === JSON.stringify(work())) return;
  const earlier = steps.slice(0, gesture && gesture === lastGesture ? at : at + 1);
  steps = [...earlier.slice(-MOST_STEPS), next];
  at = steps.length - 1;
  moved(gesture, isTyped);
}

export function undo() {
  if (canUndo()) moved(null, false, -1);
}

export function redo() {
  if (canRedo()) moved(null, false, +1);
}

function moved(gesture = null, isTyped = false, step = 0) {
  [lastGesture, typing, at] = [gesture, isTyped, at + step];
  ui.lens = Math.min(ui.lens, work().draft.lenses.length - 1);
  ui.source = Math.min(ui.source, lens().sources.length - 1);
  emit("work");
  send();
}

/** Resolves once the server has the work. */
export const send = latest(async () => {
  const sending = work();
  if (sending === sent) return;
  const receipt = await call("store", { work: sending, revision, typing });
  if (receipt) {
    [revision, job, sent] = [receipt.revision, receipt.job, sending];
    return emit("status");
  }
  const state = await call("state");
  [revision, job, sent] = [state.revision, state.status.job, state.work];
  at = steps.push(state.work) - 1;
  moved();
  notice("Another tab has changed this lens, and here is its version. Undo brings back this tab's.");
});

addEventListener("pagehide", () => {
  const from = Math.max(at - STEPS_OVER_A_RELOAD, 0);
  const chosen = { lens: ui.lens, source: ui.source };
  const kept = { address: location.href, revision, chosen, steps: steps.slice(from), at: at - from };
  sessionStorage.removeItem("history");
  try {
    sessionStorage.setItem("history", JSON.stringify(kept));
  } catch {
    // It is too large. The server still has the work itself.
  }
});

addEventListener("beforeunload", (event) => {
  if (work() !== sent) event.preventDefault();
});
