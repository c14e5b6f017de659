// Making elements. Text is only ever added as text, never as markup.

export const $ = (id) => document.getElementById(id);

/** `h("p.note", {title: "…", onclick}, "text", child)`. A child that is false or null is left out. */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

export function table(headings, rows) {
  return h(
    "table", {},
    h("thead", {}, h("tr", {}, headings.map((text) => h("th", {}, text)))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell))))),
  );
}

const unfolded = new Set();

/** A `details` that is still open when it is made again. */
export function folded(key, title, ...children) {
  const ontoggle = ({ target }) => (target.open ? unfolded.add(key) : unfolded.delete(key));
  return h("details", { open: unfolded.has(key), ontoggle }, h("summary", { id: `fold-${key}` }, title), children);
}

/** Fills an element again, and gives the focus back to what has the same id. */
export function refill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  fill(element, children);
  if (focused) $(focused)?.focus({ preventScroll: true });
}

/** A line at the foot of the sky. It stays until the next one, or until it is closed. */
export function notice(text, ...extras) {
  const close = h("button.remove", { "aria-label": "Close this message", onclick: () => notice() }, "×");
  fill($("notice"), h("p", {}, text), extras, close).hidden = !text;
}

/** A modal form. It stays open while `submit` throws, and shows why. Resolves when it closes. */
export function ask(title, verb, children, submit) {
  const fault = h("p.fault", { role: "alert" });
  const confirm = h("button.main", { id: "confirm" }, verb);
  const cancel = h("button", { type: "button", id: "cancel", onclick: () => dialog.close() }, "Cancel");
  const onsubmit = async (event) => {
    event.preventDefault();
    if (dialog.ariaBusy) return;
    [dialog.ariaBusy, fault.textContent] = ["true", ""];
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fault.textContent = error.message;
    }
    dialog.ariaBusy = null;
  };
  const form = h("form", { onsubmit }, h("h2", {}, title), children, fault, h("footer", {}, cancel, confirm));
  const dialog = h("dialog", { "aria-label": title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.remove())));
}
