// Following the server's fit, and fetching what it finds.

import { call, latest } from "./api.js";
import { $ } from "./dom.js";
import { decoded } from "./picture.js";
import { on, set, ui } from "./state.js";
import { isCurrent } from "./work.js";

let numbersOf = null; // the job and the lens that they are of
let linesOf = null; // and the source
let since = 0; // No job up to this one is of the lens that is open.

const wanted = () => [ui.status.fitted, ui.lens, ui.source];

export async function follow() {
  for (;;) set({ status: await call("news", { after: ui.status.version }) });
}

/** For when another lens is opened. */
export function forgetAnswers() {
  since = ui.status.job;
  set({ numbers: null, lines: null, probe: null });
}

const fetchAnswers = latest(async () => {
  const [job, lens, source] = wanted();
  if (job <= since) return;
  if (numbersOf !== String([job, lens])) {
    const numbers = await call("numbers", { lens });
    numbersOf = String([job, lens]);
    if (job > since) set({ numbers });
  }
  if (linesOf !== String([job, lens, source])) {
    const lines = await call("lines", { lens, source });
    if (lines) lines.glow = await decoded(lines.glow);
    linesOf = String([job, lens, source]);
    if (job > since) set({ lines });
  }
  render();
});

function phaseInWords() {
  const { phase, progress, seconds, job } = ui.status;
  if (!isCurrent(job) || (phase === "done" && ui.stale)) return "Fitting…";
  if (phase === "fitting") return seconds > 1 && progress ? `${progress[0]}…` : "Fitting…";
  if (phase === "done") return `${ui.numbers?.models} models in ${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  return phase === "stopped" ? "Stopped" : "Not fitted";
}

function render() {
  const { phase, progress, job } = ui.status;
  set({ stale: !(phase === "done" && isCurrent(job) && linesOf === String(wanted())) });
  document.body.dataset.phase = !isCurrent(job) || (phase === "done" && ui.stale) ? "fitting" : phase;
  $("phase").textContent = phaseInWords();
  $("progress").hidden = $("stop").hidden = phase !== "fitting";
  $("refit").hidden = phase !== "stopped";
  const [, done, total] = progress ?? [];
  if (progress) Object.assign($("progress"), { max: total || 1, value: done });
  else $("progress").removeAttribute("value");
}

$("stop").onclick = () => call("stop");
$("refit").onclick = () => call("refit");
on("work status lens source", render);
on("status work lens source", fetchAnswers);
