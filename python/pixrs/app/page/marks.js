// The marks on the sky. Each is a button, so that the keyboard reaches it.

import { $, h } from "./dom.js";
import { COMPANIONS, isPlaced, placeOf } from "./edits.js";
import { on, ui } from "./state.js";
import { toScreen } from "./view.js";
import { isCluster, lens } from "./work.js";

const COLOURS = ["#5cc8ff", "#7fe0b0", "#ffd166", "#f79ad3", "#b4a2ff", "#ff9e6b", "#6be3e0", "#c9e36b"];

export const colourOf = (source) => COLOURS[source % COLOURS.length];

const buttons = new Map();
const marks = new WeakMap();
let carried = null;

/** The mark that an element belongs to: its `path` in the draft (none for the centre), and `at`. */
export const markOf = (element) => marks.get(element.closest?.(".mark"));

/** Shows a mark at the pointer while it is dragged. With no arguments, lets go of it. */
export function carry(mark, at) {
  carried = mark && { id: mark.id, at };
  render();
}

function* allMarks() {
  const own = lens();
  const centre = isCluster() ? "The centre" : "The galaxy";
  yield { id: "mark-center", kind: "center", at: [0, 0], label: centre, text: "", path: null };
  for (const kind of Object.keys(COMPANIONS)) {
    for (const [i, mass] of (own[kind] ?? []).entries()) {
      if (!isPlaced(mass)) continue;
      const [path, label] = [["lenses", ui.lens, kind, i], `Companion ${mass.name ?? i + 1}`];
      yield { id: `mark-${kind}-${i}`, kind: "companion", at: placeOf(mass), label, text: mass.name ?? "", path };
    }
  }
  for (const [source, { images }] of own.sources.entries()) {
    const rows = ui.stale ? [] : (ui.numbers?.sources[source] ?? []);
    for (const [i, image] of images.entries()) {
      if (!isPlaced(image)) continue;
      const row = rows.find(({ name }) => name === image.name);
      const isChosen = source === ui.source;
      const miss = row?.fit && (row.fit.miss === null ? "not made" : `${row.fit.miss.toFixed(2)}″`);
      yield {
        id: `mark-${source}-${i}`,
        kind: ["image", !isChosen && "other", row?.fit?.suspect && "suspect"].filter(Boolean).join(" "),
        at: placeOf(image),
        label: `Image ${image.name}`,
        text: image.name,
        detail: miss ?? row?.parity,
        path: ["lenses", ui.lens, "sources", source, "images", i],
        source,
      };
    }
  }
}

function render() {
  const gone = new Set(buttons.keys());
  for (const mark of allMarks()) {
    if (!gone.delete(mark.id)) {
      buttons.set(mark.id, $("marks").appendChild(h("button", { id: mark.id }, h("span", {}, h("b"), h("small")))));
    }
    const button = buttons.get(mark.id);
    const [left, top] = toScreen(carried?.id === mark.id ? carried.at : mark.at);
    marks.set(button, mark);
    Object.assign(button, { className: `mark ${mark.kind}`, ariaLabel: mark.label });
    button.tabIndex = (mark.source ?? ui.source) === ui.source ? 0 : -1;
    button.querySelector("b").textContent = mark.text;
    button.querySelector("small").textContent = mark.detail ?? "";
    button.style.translate = `${left}px ${top}px`;
    if (mark.source !== undefined) button.style.color = colourOf(mark.source);
  }
  for (const id of gone) {
    buttons.get(id).remove();
    buttons.delete(id);
  }
}

on("work view lens source numbers stale", render);
