// Changes to a lens that touch more than one of its keys.

import { call } from "./api.js";
import { set, ui } from "./state.js";
import { number, rounded, valueAt } from "./values.js";
import { change, lens, placement, source, work } from "./work.js";

export const COMPANIONS = { isothermal_spheres: "isothermal", point_masses: "point mass" };
const DEGREE_DECIMALS = 8;
const COMPANION_REACH = 0.3; // its largest Einstein radius, over the images' distance from the centre
const LARGEST_COMPANION = 3; // arcsec

export const blankDraft = () => ({ preset: "galaxy", lenses: [{ z_lens: "", sources: [blankSource()] }] });
const blankSource = () => ({ z: "", order: "auto", images: [] });

export const placeOf = (point) => [number(point.x), number(point.y)];
export const isPlaced = (point) => placeOf(point).every(Number.isFinite);
export const imagesOf = (of) => of.sources.flatMap((each) => each.images);
export const companionsOf = (of) => Object.keys(COMPANIONS).flatMap((kind) => of[kind] ?? []);
export const sourceName = (index) => lens().sources[index]?.name ?? String(index + 1);
export const skyOf = ({ center }) => (center ? [center.ra, center.dec] : null);

export function setSky(of, sky) {
  if (sky) of.center = { ...of.center, ra: rounded(sky[0], DEGREE_DECIMALS), dec: rounded(sky[1], DEGREE_DECIMALS) };
}

const keysOf = (at) => (at ? { x: rounded(at[0]), y: rounded(at[1]) } : { x: "", y: "" });

function unusedName(taken, nameOf) {
  let count = 0;
  while (taken.includes(nameOf(count))) count += 1;
  return nameOf(count);
}

export function addSource() {
  change((next) => {
    const { sources } = lens(next);
    const name = unusedName(sources.map((_, i) => sourceName(i)), (n) => String(sources.length + 1 + n));
    sources.push({ name, ...blankSource() });
  });
  set({ source: lens().sources.length - 1, tool: "image" });
}

export function removeSource() {
  change((next) => {
    const { sources } = lens(next);
    sources.forEach((each, i) => (each.name = sourceName(i)));
    sources.splice(ui.source, 1);
  });
}

/** An order that pixrs guessed does not hold once the images have changed. */
export function forgetOrder(of) {
  if (!of.order_found) return;
  const { stated = [], in_order } = of.order_found;
  for (const image of of.images) if (!stated.includes(image.name)) delete image.parity;
  of.order = in_order ? "listed" : "auto";
  delete of.order_found;
}

export function addImage(at) {
  const letter = (n) => (n < 26 ? String.fromCharCode(65 + n) : String(n + 1));
  const numbered = (n) => `${sourceName(ui.source)}.${n + 1}`;
  change((next) => {
    const own = source(next);
    const taken = own.images.map((image) => image.name);
    forgetOrder(own);
    own.images.push({ name: unusedName(taken, ui.source ? numbered : letter), ...keysOf(at) });
    own.order = "auto";
  });
}

export function renameImage(of, index, name) {
  const before = of.images[index].name;
  // While two images share a name, its delays are those of the one that is not being typed.
  const isShared = (text) => of.images.some((image, i) => i !== index && image.name === text);
  const follows = isShared(before) ? (formerNames.get(index) ?? null) : before;
  of.images[index].name = name;
  if (isShared(name)) return void formerNames.set(index, follows);
  for (const delay of of.delays ?? []) {
    for (const end of ["from", "to"]) if (delay[end] === follows) delay[end] = name;
  }
}
const formerNames = new Map();

export function addDelay() {
  change((next) => {
    const own = source(next);
    const delays = (own.delays ??= []);
    const names = own.images.map((image) => image.name);
    const from = delays[0]?.from ?? names[0];
    const free = names.filter((name) => name !== from && !delays.some((delay) => delay.to === name));
    forgetOrder(own);
    delays.push({ from, to: free[0] ?? names.find((name) => name !== from), days: "" });
  });
}

export function addCompanion(at) {
  const radii = imagesOf(lens()).filter(isPlaced).map((image) => Math.hypot(...placeOf(image)));
  const typical = radii.reduce((sum, radius) => sum + radius, 0) / radii.length || 1;
  const largest = rounded(Math.min(COMPANION_REACH * typical, LARGEST_COMPANION), 2);
  change((next) => (lens(next).isothermal_spheres ??= []).push({ ...keysOf(at), einstein_radius: [0, largest] }));
}

export function changeCompanion(kind, index, to) {
  change((next) => {
    const own = lens(next);
    (own[to] ??= []).push(...own[kind].splice(index, 1));
    if (!own[kind].length) delete own[kind];
  });
}

export function addDispersion() {
  change((next) => {
    const own = lens(next);
    (own.kinematics ??= []).push({ km_s: "", error: "", aperture: { radius: "" }, seeing: "" });
    own.light ??= { effective_radius: "" };
  });
}

/** Removes the item of a list at this path in the draft, and what refers to it. */
export function remove(path) {
  const [key, index] = path.slice(-2);
  change(({ draft }) => {
    const owner = valueAt(draft, path.slice(0, -2));
    forgetOrder(owner);
    const [gone] = owner[key].splice(index, 1);
    if (key === "delays") dropFromCovariance(owner, index);
    for (let i = key === "images" ? (owner.delays?.length ?? 0) - 1 : -1; i >= 0; i--) {
      if (![owner.delays[i].from, owner.delays[i].to].includes(gone.name)) continue;
      owner.delays.splice(i, 1);
      dropFromCovariance(owner, i);
    }
    if (key !== "images" && !owner[key].length) delete owner[key];
    if (!owner.kinematics && owner.light?.effective_radius === "") delete owner.light;
  });
}

function dropFromCovariance(of, index) {
  const without = (list) => list.filter((_, i) => i !== index);
  if (of.delay_covariance) of.delay_covariance = without(of.delay_covariance).map(without);
  if (!of.delay_covariance?.length) delete of.delay_covariance;
}

export function move(path, at, gesture) {
  change(({ draft }) => {
    Object.assign(valueAt(draft, path), keysOf(at));
    forgetOrder(valueAt(draft, path.slice(0, -2)));
  }, { gesture });
}

/** Puts the centre at `to`. The other marks stay where they are on the sky, unless they `follow`. */
export async function moveCenter(to, { follow = false, gesture = null } = {}) {
  const marksOf = (of) => [...imagesOf(of), ...companionsOf(of), ...(of.members ?? [])].filter(isPlaced);
  const [before, picture] = [work(), placement()];
  const points = follow ? [] : marksOf(lens()).map(placeOf);
  const center = await call("move_center", { picture, sky: skyOf(lens()), to, points });
  if (work() !== before) return moveCenter(to.map((v, i) => v + before.origin[i] - work().origin[i]), { follow, gesture });
  change((next) => {
    const own = lens(next);
    next.origin = next.origin.map((v, i) => v + to[i]);
    if (picture) next.picture.center_pixel = center.pixel;
    if (!follow || picture?.file.has_sky) setSky(own, center.sky);
    if (follow) return;
    marksOf(own).forEach((mark, i) => Object.assign(mark, keysOf(center.points[i])));
    own.sources.forEach(forgetOrder);
    own.map_center &&= own.map_center.map((v, i) => rounded(v - to[i]));
    for (const { position } of own.sources.filter((each) => each.position)) {
      ["x", "y"].forEach((axis, i) => (position[axis] = position[axis].map((v) => rounded(v - to[i]))));
    }
  }, { gesture });
}

/** For a picture whose scale was wrong when the marks were put on it. */
export function rescaleMarks(of, factor) {
  for (const mark of [...imagesOf(of), ...companionsOf(of)].filter(isPlaced)) {
    Object.assign(mark, keysOf(placeOf(mark).map((v) => v * factor)));
  }
}
