// Controls that are each bound to a path in the draft. A fault finds its control by that path.

import { h } from "./dom.js";
import { forgetOrder, remove } from "./edits.js";
import { format, parse, setValue, valueAt } from "./values.js";
import { change, work } from "./work.js";

export const idOf = (path) => path.join("-");

function write(draft, path, value) {
  if (["images", "delays"].includes(path.at(-3))) forgetOrder(valueAt(draft, path.slice(0, -3)));
  setValue(draft, path, value);
}

/** With a `usual` value the key is optional. `store` writes what was typed, in a way of its own. */
export function input(path, label, { usual = null, isText = false, store = write, show = format } = {}) {
  const oninput = ({ target }) => {
    const value = isText ? target.value.trim() : parse(target.value);
    const edit = ({ draft }) => store(draft, path, value === "" && usual !== null ? undefined : value);
    change(edit, { gesture: target, isTyped: true });
  };
  const value = show(valueAt(work().draft, path));
  const plain = { autocomplete: "off", spellcheck: "false", title: label };
  return h("input", { id: idOf(path), "aria-label": label, placeholder: usual, value, oninput, ...plain });
}

/** `options` are pairs of a value and its text. */
export function select(id, label, options, chosen, choose) {
  const items = options.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  const onchange = ({ target }) => choose(options[target.selectedIndex][0]);
  return h("select", { id, "aria-label": label, title: label, onchange }, items);
}

/** The option "" removes the key. */
export function choice(path, label, options, chosen = valueAt(work().draft, path) ?? "") {
  const choose = (value) => change(({ draft }) => write(draft, path, value || undefined));
  return select(idOf(path), label, options, chosen, choose);
}

export const field = (text, control, unit = "") => h("label.field", {}, h("span", {}, text), control, h("i", {}, unit));

/** A row for the item of a list. */
export function row(kind, path, label, ...controls) {
  const button = { id: `remove-${idOf(path)}`, "aria-label": `Remove ${label}`, onclick: () => remove(path) };
  return h(`div.row.${kind}`, { id: idOf(path) }, controls, h("button.remove", button, "×"));
}

export const headings = (kind, ...texts) => h(`div.row.headings.${kind}`, { "aria-hidden": "true" }, texts.map((t) => h("span", {}, t)));
