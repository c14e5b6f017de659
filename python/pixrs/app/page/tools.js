// The tools: what a click on the sky does.

import { call } from "./api.js";
import { $, fill, h } from "./dom.js";
import { addCompanion, addImage, imagesOf, moveCenter, sourceName } from "./edits.js";
import { probe } from "./probe.js";
import { on, set, ui } from "./state.js";
import { view } from "./view.js";
import { isCluster, lens, placement, work } from "./work.js";

const SNAP_REACH = 14; // pixels of the screen

export const TOOLS = {
  move: {
    name: "Move", key: "v", use: probe,
    hint: () => "Drag a mark to move it. Click anywhere for the counter-images of that point.",
  },
  galaxy: {
    name: "Galaxy", key: "g",
    use: async (at) => {
      await moveCenter(at);
      set({ tool: imagesOf(lens()).length ? "move" : "image" });
    },
    hint: () => (isCluster() ? "Click the point from which positions count." : "Click the lensing galaxy."),
  },
  image: {
    name: "Image", key: "i", use: addImage,
    hint: () => `Click each image of ${lens().sources.length > 1 ? `source ${sourceName(ui.source)}` : "the source"}, in any order.`,
  },
  companion: {
    name: "Companion", key: "c",
    use: (at) => {
      addCompanion(at);
      set({ tool: "move" });
    },
    hint: () => "Click a galaxy near the lens.",
  },
  align: {
    name: "Align", key: "a",
    use: async (at) => {
      await moveCenter(at, { follow: true });
      set({ tool: "move" });
    },
    hint: () => "Click the galaxy in the picture, and the whole lens moves onto it.",
  },
};

let queue = Promise.resolve();

/** Does `action` at a point, or at the peak near it. Quick clicks are taken in turn. */
export function atPeak(point, isFree, action) {
  const [{ origin }, reach] = [work(), SNAP_REACH / view.scale];
  const done = queue.then(async () => {
    const [picture, at] = [placement(), point.map((v, i) => v + origin[i] - work().origin[i])];
    const snaps = picture && $("snap").checked && !isFree;
    await action((snaps && (await call("snap", { picture, point: at, reach }))) || at);
  });
  queue = done.catch(() => {});
  return done;
}

export function useTool(point, isFree) {
  return atPeak(point, isFree || ui.tool === "move", (at) => TOOLS[ui.tool].use(at));
}

function render() {
  if (ui.tool === "align" && !placement()) return set({ tool: "move" });
  for (const tool of Object.keys(TOOLS)) $(`tool-${tool}`).ariaPressed = tool === ui.tool;
  $("tool-align").disabled = $("snap").disabled = !placement();
  $("stage").dataset.tool = ui.tool;
  const isBare = !placement() && !imagesOf(lens()).length;
  const start = "Open or drop a picture, a lens file or a table, or try an example. Or click here to place images round the galaxy.";
  $("hint").textContent = isBare && ui.tool === "image" ? start : TOOLS[ui.tool].hint();
}

fill($("tools"), Object.entries(TOOLS).map(([tool, { name, key }]) => {
  const keys = key.toUpperCase();
  return h("button", { id: `tool-${tool}`, title: `${name} (${keys})`, "aria-keyshortcuts": keys, onclick: () => set({ tool }) }, name);
}));
on("tool work lens source", render);
