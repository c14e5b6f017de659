// What the modules share, apart from the work itself, and how they hear of changes to it.

export const ui = {
  server: null, // what never changes: the folder, the presets, the examples
  lens: 0,
  source: 0,
  tool: "move",
  status: null, // of the fit
  numbers: null,
  lines: null,
  probe: null, // the point whose counter-images are shown
  stale: true, // whether the numbers and lines are of an earlier draft
  layers: { mass: true, arrival: false, critical: true, further: true },
};

const listeners = [];

/** Topics are the keys of `ui`, and "work", "view" and "tile". */
export function on(topics, listener) {
  listeners.push([topics.split(" "), listener]);
}

export function emit(...topics) {
  for (const [wanted, listener] of listeners) {
    if (topics.some((topic) => wanted.includes(topic))) listener();
  }
}

export function set(changes) {
  const changed = Object.keys(changes).filter((key) => ui[key] !== changes[key]);
  Object.assign(ui, changes);
  emit(...changed);
}
