// Clicking, dragging and scrolling on the sky.

import { $ } from "./dom.js";
import { move, moveCenter } from "./edits.js";
import { carry, markOf } from "./marks.js";
import { set, ui } from "./state.js";
import { atPeak, useTool } from "./tools.js";
import { fixed } from "./values.js";
import { pan, showAll, toSky, view, zoom } from "./view.js";

const SLIP = 4; // pixels that a click may move
const QUICK_FIT = 1.5; // seconds: a fit that can follow a drag
export const ZOOM_STEP = 1.4;

const stage = $("stage");
let press = null;

function onStage({ clientX, clientY }) {
  const { left, top } = stage.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Where a mark has been dragged to. It keeps the offset at which it was picked up. */
function dragged({ mark, start }, [left, top]) {
  return [mark.at[0] + (left - start[0]) / view.scale, mark.at[1] - (top - start[1]) / view.scale];
}

stage.onpointerdown = (event) => {
  if (event.button > 1 || !event.isPrimary) return;
  const [start, mark] = [onStage(event), event.button ? null : markOf(event.target)];
  press = { start, last: start, mark, isDrag: event.button === 1 };
  stage.setPointerCapture(event.pointerId);
  if (mark?.source !== undefined) set({ source: mark.source });
};

stage.onpointermove = (event) => {
  const now = onStage(event);
  const [x, y] = toSky(now).map((v) => fixed(v, view.scale > 50 ? 3 : 2));
  $("place").textContent = `${x}″ west, ${y}″ north`;
  if (!press) return;
  press.isDrag ||= Math.hypot(now[0] - press.start[0], now[1] - press.start[1]) > SLIP;
  if (!press.isDrag) return;
  if (press.mark) {
    carry(press.mark, dragged(press, now));
    // Each answer asks for the next, so that a moving mark does not cancel every fit.
    const isReady = ui.status.phase === "faulty" || (!ui.stale && ui.status.seconds < QUICK_FIT);
    if (press.mark.path && isReady) move(press.mark.path, dragged(press, now), press);
  } else {
    pan(now[0] - press.last[0], now[1] - press.last[1]);
  }
  press.last = now;
};

stage.onpointerup = async (event) => {
  const [ended, now] = [press, onStage(event)];
  press = null;
  if (!ended) return;
  const { mark, isDrag } = ended;
  if (isDrag && mark) {
    const drop = (at) => (mark.path ? move(mark.path, at, ended) : moveCenter(at));
    await atPeak(dragged(ended, now), event.altKey, drop).finally(() => press || carry());
  } else if (!isDrag && (!mark || ["galaxy", "align"].includes(ui.tool))) {
    await useTool(toSky(now), event.altKey);
  }
};

stage.onpointercancel = () => {
  press = null;
  carry();
};

stage.onpointerleave = () => ($("place").textContent = "");

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  // A pinch on a trackpad comes as small steps with Ctrl held.
  const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
  if (!press?.mark) zoom(Math.exp(-pixels / 400), onStage(event));
}, { passive: false });

$("zoom-in").onclick = () => zoom(ZOOM_STEP);
$("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
$("zoom-all").onclick = showAll;
