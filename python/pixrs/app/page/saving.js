// Saving the lens file, the ensemble and the report.

import { call } from "./api.js";
import { $, ask, h, notice } from "./dom.js";
import { field } from "./fields.js";
import { ui } from "./state.js";
import { change, send, work } from "./work.js";

const KINDS = { ".json": "The lens file", ".npz": "The ensemble", ".html": "The report" };
const ticked = new Set([".json"]);

export async function askToSave() {
  const name = h("input", { id: "save-name", value: work().name, autocomplete: "off", spellcheck: "false" });
  const boxes = Object.entries(KINDS).map(([kind, text]) => {
    const onchange = ({ target }) => (target.checked ? ticked.add(kind) : ticked.delete(kind));
    const box = h("input", { type: "checkbox", id: `save-${kind.slice(1)}`, checked: ticked.has(kind), onchange });
    return h("label.option", {}, box, ` ${text} `, h("code", {}, kind));
  });
  const where = h("p.faint", {}, `In ${ui.server.folder}`);
  let replace = [];
  const forgetConsent = () => {
    replace = [];
    $("confirm").textContent = "Save";
  };
  const form = h("div", { oninput: forgetConsent }, field("Name", name), where, boxes);

  await ask("Save", "Save", form, async () => {
    const stem = name.value.trim().replace(/\.(json|npz|html)$/i, "");
    if (!ticked.size) throw new Error("Choose something to save.");
    await send();
    const { written, in_the_way: files } = await call("save", { name: stem, kinds: [...ticked], replace });
    if (files.length) {
      replace = [...replace, ...files];
      $("confirm").textContent = "Replace";
      name.focus();
      throw new Error(`There is already ${files.join(" and ")}. Choose Replace, or give another name.`);
    }
    change((next) => (next.name = stem));
    notice(`Saved ${written.join(", ")} in ${ui.server.folder}.`);
  });
}

/** For when the server has gone: the page still has the lens file. */
export function downloadLink() {
  const href = URL.createObjectURL(new Blob([JSON.stringify(work().draft, null, 2)], { type: "application/json" }));
  return h("a", { href, download: `${work().name}.json` }, "Download the lens file");
}

$("save").onclick = askToSave;
