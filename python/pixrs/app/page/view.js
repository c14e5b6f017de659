// Which part of the sky is on the screen. North is up, and west is to the right.

import { $ } from "./dom.js";
import { companionsOf, imagesOf, isPlaced, placeOf } from "./edits.js";
import { emit, on } from "./state.js";
import { lens, placement, work } from "./work.js";

const SCALES = [0.01, 2e4]; // pixels of the screen to an arcsecond
const MARGIN = 1.5;

export const view = { middle: [0, 0], scale: 100, width: 1, height: 1 };
let origin = [0, 0];

export const toScreen = ([x, y]) => [
  view.width / 2 + (x - view.middle[0]) * view.scale,
  view.height / 2 - (y - view.middle[1]) * view.scale,
];

export const toSky = ([left, top]) => [
  view.middle[0] + (left - view.width / 2) / view.scale,
  view.middle[1] - (top - view.height / 2) / view.scale,
];

const limited = (scale) => Math.min(Math.max(scale, SCALES[0]), SCALES[1]);

export function pan(right, down) {
  view.middle = toSky([view.width / 2 - right, view.height / 2 - down]);
  emit("view");
}

export function zoom(factor, about = [view.width / 2, view.height / 2]) {
  const still = toSky(about);
  view.scale = limited(view.scale * factor);
  const [left, top] = toScreen(still);
  pan(about[0] - left, about[1] - top);
}

/** Shows the images and the companions near them, or failing those the picture. */
export function showAll() {
  const places = imagesOf(lens()).filter(isPlaced).map(placeOf);
  const reachOf = (points, to) => Math.max(...points.flatMap((at) => at.map((v, i) => Math.abs(v - to[i]))));
  const picture = placement();
  let reach = 2.5;
  view.middle = [0, 0];
  if (places.length > 1) {
    const along = (i) => places.map((at) => at[i]);
    const middle = [0, 1].map((i) => (Math.min(...along(i)) + Math.max(...along(i))) / 2);
    if (work().draft.preset === "cluster") view.middle = middle;
    reach = MARGIN * reachOf(places, view.middle) || reach;
    const near = companionsOf(lens()).map(placeOf).filter((at) => reachOf([at], view.middle) < 2 * reach);
    reach = Math.max(reach, 1.1 * reachOf(near, view.middle));
  } else if (picture) {
    reach = (Math.max(...picture.file.size) * picture.pixel_size) / 2;
  }
  view.scale = limited(Math.min(view.width, view.height) / (2 * reach));
  emit("view");
}

export function measure() {
  [view.width, view.height] = [$("stage").clientWidth, $("stage").clientHeight];
}

/** Goes back to the view that this tab had before it was reloaded, if any. */
export function restoreView() {
  const kept = JSON.parse(sessionStorage.getItem("view"));
  measure();
  if (kept?.address !== location.href) return showAll();
  Object.assign(view, kept.view);
  emit("view");
}

addEventListener("pagehide", () => {
  const { middle, scale } = view;
  sessionStorage.setItem("view", JSON.stringify({ address: location.href, view: { middle, scale } }));
});

new ResizeObserver(() => {
  measure();
  if (work()) emit("view");
}).observe($("stage"));

// Positions count from the lens centre. When that moves, the sky stays still on the screen.
on("work", () => {
  view.middle = view.middle.map((v, i) => v + origin[i] - work().origin[i]);
  origin = work().origin;
});
on("lens", showAll);
