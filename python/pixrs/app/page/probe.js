// The counter-images of a point that was clicked.

import { call, latest } from "./api.js";
import { $, fill, h, table } from "./dom.js";
import { on, set, ui } from "./state.js";
import { fixed, number } from "./values.js";
import { work } from "./work.js";

export function probe(point) {
  if (!ui.numbers) return;
  if (!ui.probe) $("probe-z").value = ui.numbers.redshifts[ui.source] ?? "";
  set({ probe: { point, origin: work().origin } });
  predict();
}

const predict = latest(async () => {
  const asked = ui.probe;
  if (!asked) return;
  const { point, origin } = asked;
  const z = number($("probe-z").value.trim());
  const answer = {};
  try {
    if (Number.isNaN(z)) throw new Error("Give the source's redshift as one number.");
    answer.found = await call("predict", { lens: ui.lens, point, z });
  } catch (error) {
    answer.fault = error.message;
  }
  if (ui.probe === asked) set({ probe: { point, origin, ...answer } });
});

function render() {
  $("probe").hidden = !ui.probe;
  if (!ui.probe) return;
  const { point, found, fault } = ui.probe;
  const rows = found?.mean.map(({ x, y, parity, magnification, delay }) => [
    parity, fixed(x, 2), fixed(y, 2), fixed(magnification, Math.abs(magnification) < 1 ? 2 : 1), fixed(delay, Math.abs(delay) < 100 ? 1 : 0),
  ]);
  $("probe-place").textContent = `Of (${fixed(point[0], 2)}, ${fixed(point[1], 2)}) at z =`;
  $("probe-z").ariaInvalid = Boolean(fault);
  fill(
    $("probe-found"),
    fault ? h("p.fault", {}, fault) : rows ? table(["", "west", "north", "μ", "days"], rows) : h("p.faint", {}, "Tracing rays…"),
    rows && h("p.faint", {}, rows.length === 1 ? "The mean model makes no other image." : "In the mean model. The dots are other models'."),
  );
}

$("probe-z").oninput = predict;
$("close-probe").onclick = () => set({ probe: null });
on("probe", render);
on("numbers", predict);
on("lens", () => set({ probe: null }));
on("work", () => String(ui.probe?.origin) === String(work().origin) || set({ probe: null }));
