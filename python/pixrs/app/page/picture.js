// The picture under the lens: its controls, and fetching the part of it that is in view.

import { call, latest } from "./api.js";
import { $, ask, fill, h } from "./dom.js";
import { imagesOf, rescaleMarks } from "./edits.js";
import { field } from "./fields.js";
import { emit, on, ui } from "./state.js";
import { number, rounded } from "./values.js";
import { view } from "./view.js";
import { change, lens, placement, work } from "./work.js";

const SIZES = [1e-6, 1e4]; // arcsec
const SPARE = 1.5; // how far past the view a tile reaches

let held = null;
let lastFile = null;

/** A tile from the server, ready to draw. */
export async function decoded({ url, corners }) {
  const image = h("img", { src: url });
  await image.decode();
  return { image, corners };
}

/** The picture's tile, with its corners from today's centre. */
export function tile() {
  if (!held?.tile || held.id !== placement()?.file.id) return null;
  const corners = held.tile.corners.map((at) => at.map((v, i) => v + held.origin[i] - work().origin[i]));
  return { ...held.tile, corners };
}

const fetchTile = latest(async () => {
  const [picture, { origin }, { middle }] = [placement(), work(), view];
  if (!picture) return;
  const shading = { stretch: $("stretch").value, brighter: Number($("brighter").value) };
  const key = JSON.stringify([picture, shading]);
  const reach = Math.max(view.width, view.height) / view.scale / 2;
  if (held?.key === key) {
    const covers = middle.every((v, i) => Math.abs(v - held.middle[i]) + reach <= SPARE * held.reach);
    if (covers && reach > held.reach / 2) return;
  }
  held = { ...held, key, middle, reach }; // so that a failure is not asked for again and again
  const found = await call("tile", { picture, middle, reach: SPARE * reach, ...shading });
  held = { key, middle, reach, origin, id: picture.file.id, tile: found && (await decoded(found)) };
  emit("tile");
});

/** Asks for the arcseconds across a pixel. Resolves to null if there is no answer. */
export async function askScale(file, size = "", ...more) {
  const input = h("input", { id: "pixel-size", value: size, autocomplete: "off" });
  const about = h("p", {}, `${file.name} is placed by its scale, with north up and east to the left.`);
  let answer = null;
  await ask("The picture's scale", "Use this scale", [about, field("One pixel is", input, "″"), more], () => {
    const typed = number(input.value.trim());
    if (!(typed >= SIZES[0] && typed <= SIZES[1])) throw new Error("Give a positive number of arcseconds, such as 0.05.");
    answer = typed;
  });
  return answer;
}

async function rescale() {
  const { file, pixel_size: before } = placement();
  const keep = h("input", { type: "checkbox", id: "keep-marks" });
  const option = imagesOf(lens()).length > 0 && h("label", {}, keep, " Keep the marks on their pixels, and change their positions");
  const size = await askScale(file, before, option);
  if (!size) return;
  change((next) => {
    next.picture.pixel_size = size;
    if (keep.checked) rescaleMarks(lens(next), size / before);
  });
}

function render() {
  const picture = placement();
  $("picture").hidden = !picture;
  if (!picture) return;
  const { file, pixel_size } = picture;
  $("picture-name").textContent = file.name;
  $("scale").textContent = `${rounded(pixel_size, 5)}″ a pixel`;
  $("scale").disabled = file.has_sky;
  if (file.id === lastFile) return;
  lastFile = file.id;
  const kept = JSON.parse(sessionStorage.getItem("shading"));
  const { stretch = file.stretch, brighter = 0 } = kept?.id === file.id && kept.address === location.href ? kept : {};
  fill($("stretch"), ui.server.stretches.map((name) => h("option", { selected: name === stretch }, name)));
  $("brighter").value = brighter;
}

function reshade() {
  const shading = { stretch: $("stretch").value, brighter: $("brighter").value };
  sessionStorage.setItem("shading", JSON.stringify({ id: lastFile, address: location.href, ...shading }));
  fetchTile();
}

$("stretch").onchange = $("brighter").oninput = reshade;
$("scale").onclick = rescale;
$("close-picture").onclick = () => change((next) => (next.picture = null));
on("work lens", render);
on("work view", fetchTile);
