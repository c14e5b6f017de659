// The panel on the left: the keys of the lens file that are most used.

import { $, folded, h, refill } from "./dom.js";
import * as edits from "./edits.js";
import { choice, field, headings, idOf, input, row, select } from "./fields.js";
import { editAsText, openMembers } from "./files.js";
import { colourOf } from "./marks.js";
import { on, set, ui } from "./state.js";
import { fixed, format, setValue } from "./values.js";
import { change, isCluster, isTyping, lens, source, work } from "./work.js";

const PARITIES = [["", "auto"], ["min", "min"], ["saddle", "saddle"], ["max", "max"]];
const APERTURES = { circle: { radius: "" }, slit: { width: "", height: "" } };

const inLens = (...keys) => ["lenses", ui.lens, ...keys];
const inSource = (...keys) => inLens("sources", ui.source, ...keys);
const pairs = (names) => names.map((name) => [name, name]);

function section(title, id, buttons, ...children) {
  return h("section", { id }, h("h2", {}, h("span", {}, title), buttons), children);
}

/** A button that adds an item, and then goes to the first field that it leaves blank. */
function adder(id, label, add, disabled = false) {
  const onclick = () => {
    const before = new Set([...$("form").querySelectorAll("input")].map((each) => each.id));
    add();
    [...$("form").querySelectorAll("input")].find((each) => !before.has(each.id) && !each.value)?.focus();
  };
  return h("button.small", { id, "aria-label": label, title: label, onclick, disabled }, "+ Add");
}

function lensSection() {
  const { lenses, preset = "paper" } = work().draft;
  const names = lenses.map((each, i) => [i, each.name ?? `lens ${i + 1}`]);
  const { center } = lens();
  return section(
    "Lens", idOf(inLens()),
    lenses.length > 1 && select("lens", "Which lens", names, ui.lens, (i) => set({ lens: i, source: 0 })),
    field("Name", input(inLens("name"), "Name of the lens", { usual: `lens ${ui.lens + 1}`, isText: true })),
    field("Redshift", input(inLens("z_lens"), "Redshift of the lens")),
    field("Preset", choice(["preset"], "Preset", pairs(ui.server.presets), preset)),
    center && h("p.faint", { id: idOf(inLens("center")) }, `Centre at RA ${fixed(center.ra, 6)}°, Dec ${fixed(center.dec, 6)}°`),
  );
}

function sourceSection() {
  const { sources } = lens();
  const names = sources.map((each, i) => [i, `${edits.sourceName(i)} (${each.images.length} images)`]);
  const dot = h("span.dot");
  dot.style.background = colourOf(ui.source);
  const buttons = sources.length > 1 && [
    select("source", "Which source", names, ui.source, (i) => set({ source: i })),
    h("button.remove", { id: "remove-source", "aria-label": "Remove this source", onclick: edits.removeSource }, "×"),
  ];
  return section(
    [dot, "Source"], idOf(inSource()), [buttons, adder("add-source", "Add a source", edits.addSource)],
    field("Redshift", input(inSource("z"), "Redshift of the source")),
  );
}

function imageRow(image, i) {
  const [at, name] = [inSource("images", i), `image ${image.name}`];
  const store = (draft, _, text) => {
    edits.forgetOrder(source({ draft }));
    edits.renameImage(source({ draft }), i, text);
  };
  const { order_found: found } = source();
  const isGuess = found && !found.stated?.includes(image.name);
  return row(
    "images", at, name,
    input([...at, "name"], `Name of ${name}`, { isText: true, store }),
    input([...at, "x"], `x of ${name}`),
    input([...at, "y"], `y of ${name}`),
    choice([...at, "parity"], `Parity of ${name}`, PARITIES, isGuess ? "" : undefined),
  );
}

function delayRow(delay, i) {
  const [at, name] = [inSource("delays", i), `delay ${i + 1}`];
  const names = pairs(source().images.map((image) => image.name));
  const show = (error) => (Array.isArray(error) ? JSON.stringify(error) : format(error));
  return row(
    "delays", at, name,
    choice([...at, "from"], `Earlier image of ${name}`, names),
    choice([...at, "to"], `Later image of ${name}`, names),
    input([...at, "days"], `Days of ${name}`),
    input([...at, "error"], `Error of ${name}`, { usual: "none", show }),
  );
}

function companionRow(kind, i) {
  const [at, name] = [inLens(kind, i), `${edits.COMPANIONS[kind]} companion ${i + 1}`];
  const kinds = [["isothermal_spheres", "SIS"], ["point_masses", "point"]];
  return row(
    "companions", at, name,
    select(`kind-${idOf(at)}`, `Kind of ${name}`, kinds, kind, (to) => edits.changeCompanion(kind, i, to)),
    input([...at, "x"], `x of ${name}`),
    input([...at, "y"], `y of ${name}`),
    input([...at, "einstein_radius"], `Einstein radius of ${name}`),
  );
}

function dispersionRows({ aperture }, i) {
  const [at, name] = [inLens("kinematics", i), `dispersion ${i + 1}`];
  const shape = "radius" in aperture ? "circle" : "slit";
  const reshape = (to) => change(({ draft }) => setValue(draft, [...at, "aperture"], APERTURES[to]));
  const sizes = Object.keys(APERTURES[shape]).map((key) => input([...at, "aperture", key], `Aperture's ${key} for ${name}`));
  return [
    headings("dispersions", "km/s", "±", "seeing (″)"),
    row(
      "dispersions", at, name,
      input([...at, "km_s"], `Speed of ${name}`),
      input([...at, "error"], `Error of ${name}`),
      input([...at, "seeing"], `Seeing of ${name}`),
    ),
    h(
      "div.row.dispersions", { id: idOf([...at, "aperture"]) },
      select(`shape-${i}`, `Aperture of ${name}`, [["circle", "radius (″)"], ["slit", "slit (″)"]], shape, reshape), sizes,
    ),
  ];
}

function listSection(title, path, button, columns, rows) {
  return section(title, idOf(path), button, rows.length > 0 && columns, rows);
}

function lists() {
  const { images, delays = [] } = source();
  const companions = Object.keys(edits.COMPANIONS).flatMap((kind) => (lens()[kind] ?? []).map((_, i) => companionRow(kind, i)));
  return [
    listSection(
      "Images", inSource("images"), adder("add-image", "Type in an image", () => edits.addImage()),
      headings("images", "", "west (″)", "north (″)", "parity"), images.map(imageRow),
    ),
    listSection(
      "Delays", inSource("delays"), adder("add-delay", "Add a delay", edits.addDelay, images.length < 2),
      headings("delays", "earlier", "later", "days", "±"), delays.map(delayRow),
    ),
    listSection(
      "Companions", inLens("isothermal_spheres"), adder("add-companion", "Type in a companion", () => edits.addCompanion()),
      headings("companions", "", "west (″)", "north (″)", "θE (″)"), companions,
    ),
  ];
}

function dispersionSection() {
  const { kinematics = [], light } = lens();
  return section(
    "Velocity dispersion", idOf(inLens("kinematics")), adder("add-dispersion", "Add a dispersion", edits.addDispersion),
    kinematics.map(dispersionRows),
    light && field("Effective radius", input(inLens("light", "effective_radius"), "Effective radius"), "″"),
  );
}

function memberSection() {
  const count = lens().members?.length ?? 0;
  const onclick = () => change((next) => delete lens(next).members);
  return section(count ? `Members: ${count}` : "Members", idOf(inLens("members")), [
    count > 0 && h("button.remove", { id: "remove-members", "aria-label": "Remove the members", onclick }, "×"),
    h("button.small", { id: "open-members", title: "A catalogue of the cluster's galaxies", onclick: openMembers }, "Open…"),
  ]);
}

function settings() {
  const optional = (text, path, usual, unit) => field(text, input(path, text, { usual }), unit);
  return folded(
    "settings", "More settings",
    optional("Position error", inLens("position_error"), "the preset's", "″"),
    optional("External κ", inLens("external_convergence"), "the preset's"),
    optional("Map radius", inLens("pixrad"), "the preset's", "px"),
    optional("H₀", ["h0"], "from the delays"),
    optional("Models", ["models"], "the default"),
    optional("Seed", ["seed"], "the default"),
    h("button", { id: "as-text", onclick: editAsText }, "Edit the whole file as text…"),
  );
}

function render() {
  const { kinematics, members } = lens();
  const form = [
    lensSection(), sourceSection(), lists(),
    (kinematics || !isCluster()) && dispersionSection(),
    (members || isCluster()) && memberSection(),
    settings(),
  ];
  if (!isTyping() || !$("form").contains(document.activeElement) || document.activeElement.tagName !== "INPUT") {
    return refill($("form"), form);
  }
  // The field that is being typed in must stay as it is. Only the lists of names can have changed.
  for (const fresh of h("div", {}, form).querySelectorAll("select")) $(fresh.id)?.replaceWith(fresh);
}

on("work", render);
on("lens source", () => {
  if (document.activeElement.tagName === "INPUT") document.activeElement.blur();
  render();
});
