// The keyboard.

import { $ } from "./dom.js";
import { move, moveCenter, remove } from "./edits.js";
import { markOf } from "./marks.js";
import { ZOOM_STEP } from "./pointer.js";
import { askToSave } from "./saving.js";
import { set } from "./state.js";
import { TOOLS, useTool } from "./tools.js";
import { pan, showAll, toScreen, view, zoom } from "./view.js";
import { redo, undo } from "./work.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const PAN = 8; // pixels
const LEAST_NUDGE = 1e-4; // arcsec

const ANYWHERE = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: showAll,
  escape: () => set({ tool: "move", probe: null }),
  ...Object.fromEntries(Object.entries(TOOLS).map(([tool, { key }]) => [key, () => set({ tool })])),
};

function onTheSky({ key, shiftKey, altKey, target }) {
  const mark = markOf(target);
  const step = ARROWS[key]?.map((v) => v * (shiftKey ? 10 : 1));
  if (step && !mark) return () => pan(-PAN * step[0], PAN * step[1]);
  if (step) {
    const to = mark.at.map((v, i) => v + step[i] * Math.max(1 / view.scale, LEAST_NUDGE));
    return () => (mark.path ? move(mark.path, to, mark.id) : moveCenter(to, { gesture: mark.id }));
  }
  if (key === "Enter" && !mark) return () => useTool(view.middle, altKey);
  if (["Delete", "Backspace"].includes(key) && mark?.path) {
    return () => {
      $("stage").focus();
      remove(mark.path);
    };
  }
  return null;
}

function actionOf(event) {
  const key = event.key?.toLowerCase();
  if (document.querySelector("dialog")) return null;
  if (event.ctrlKey || event.metaKey) {
    if (key === "z") return event.shiftKey ? redo : undo;
    return { y: redo, s: askToSave }[key];
  }
  if (event.target.matches("input:not([type]), select")) return null;
  return ($("stage").contains(event.target) && onTheSky(event)) || (!event.altKey && ANYWHERE[key]);
}

addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  action();
});

// A mark that the Tab key reaches is brought into view.
$("marks").addEventListener("focusin", ({ target }) => {
  const [left, top] = toScreen(markOf(target).at);
  if (left < 0 || left > view.width || top < 0 || top > view.height) pan(view.width / 2 - left, view.height / 2 - top);
});
