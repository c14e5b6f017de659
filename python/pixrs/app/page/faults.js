// Faults, each at the field that has it, and all of them in a list beside the picture.

import { $, fill, h } from "./dom.js";
import { idOf } from "./fields.js";
import "./form.js"; // It must have made the fields before they are marked.
import { on, set, ui } from "./state.js";
import { valueAt } from "./values.js";
import { isCurrent, work } from "./work.js";

const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");

/** What is merely not filled in yet is asked for, and not scolded. */
function wanted({ path }) {
  const value = valueAt(work().draft, path);
  if (path.at(-1) === "images" && value?.length === 0) return "Place the images of the source.";
  if (value !== "") return null;
  const label = $(idOf(path))?.ariaLabel;
  return label ? `Enter the ${label[0].toLowerCase()}${label.slice(1)}.` : `Enter the ${path.at(-1)} of another source or lens.`;
}

function isShown([top, lens, key, source]) {
  return top !== "lenses" || ((lens ?? ui.lens) === ui.lens && (key !== "sources" || (source ?? ui.source) === ui.source));
}

/** The control at the path, or else the nearest part of the form that holds it. */
function placeOf(path) {
  if (!isShown(path)) return null;
  const places = path.map((_, i) => $(idOf(path.slice(0, path.length - i))));
  return places.find((place) => $("form").contains(place));
}

function mark(fault, number) {
  const place = placeOf(fault.path);
  if (!place) return;
  if (wanted(fault)) return place.classList.add("wanted");
  const id = `fault-${number}`;
  const isOwn = place.id === idOf(fault.path);
  const message = h("p.fault", { id }, sentence(isOwn ? fault.message : `${fault.place}: ${fault.message}`));
  const line = place.closest(".row, .field");
  if (line) line.after(message);
  else place.append(message);
  place.setAttribute("aria-invalid", "true");
  place.setAttribute("aria-describedby", id);
  place.closest("details")?.setAttribute("open", "");
}

function goTo({ path }) {
  const [top, lens = ui.lens, key, source = ui.source] = path;
  if (top === "lenses") set({ lens, source: key === "sources" ? source : lens === ui.lens ? ui.source : 0 });
  if (path.at(-1) === "images") set({ tool: "image" });
  const place = placeOf(path);
  (place?.querySelector("input, button") ?? place)?.focus();
}

function entry(fault) {
  const text = wanted(fault) ?? sentence([fault.place, fault.message].filter(Boolean).join(": "));
  const kind = wanted(fault) ? "wanted" : "fault";
  return fault.path.length ? h(`button.${kind}`, { onclick: () => goTo(fault) }, text) : h("p.fault", {}, text);
}

let shown = [];

function render() {
  if (ui.status && isCurrent(ui.status.job)) shown = ui.status.faults;
  for (const old of $("form").querySelectorAll("p.fault")) old.remove();
  for (const old of $("form").querySelectorAll(".wanted, [aria-invalid]")) {
    old.classList.remove("wanted");
    old.removeAttribute("aria-invalid");
    old.removeAttribute("aria-describedby");
  }
  // Until there are two images, "a lens needs two" says no more than "place the images".
  const isBare = shown.some(({ path }) => path.at(-1) === "images" && wanted({ path }));
  const faults = shown.filter(({ path }) => !(isBare && path.at(-1) === "sources"));
  faults.forEach(mark);
  const title = faults.every(wanted) ? "To get a fit" : "To mend";
  fill($("faults"), faults.length > 0 && h("section", {}, h("h2", {}, title), faults.map(entry)));
}

on("status lens source", render);
on("work", () => {
  // The field that is being typed in keeps its mark until the server has judged the new text.
  if (!$("form").querySelector(".wanted, [aria-invalid]")) render();
});
