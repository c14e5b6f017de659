// Values of a lens file as the text of a field, and paths to them.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** What cannot be read stays text, for the server to read or to find fault with. */
export function parse(typed) {
  const text = typed.trim().replaceAll("−", "-");
  if (NUMBER.test(text)) return Math.abs(text) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
  const [, first, word, second] = text.match(/^(\S+?)\s*(±|\+\/?-|to)\s*(\S+)$/) ?? [];
  if (word === "to") return [parse(first), parse(second)];
  if (word) return { mean: parse(first), sigma: parse(second) };
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

export function format(value) {
  if (value == null || typeof value !== "object") return String(value ?? "");
  if (Array.isArray(value) && value.length === 2 && !value.includes(null)) {
    return value[0] === value[1] ? format(value[0]) : `${value[0]} to ${value[1]}`;
  }
  return typeof value.sigma === "number" ? `${value.mean} ± ${value.sigma}` : JSON.stringify(value);
}

/** NaN unless it is one number. */
export function number(value) {
  const text = String(value).replace(",", ".");
  return typeof value !== "object" && NUMBER.test(text) ? Number(text) : NaN;
}

export const rounded = (value, decimals = 4) => Number(value.toFixed(decimals)) + 0;
export const fixed = (value, decimals) => value?.toFixed(decimals).replace("-", "−") ?? "";

export const valueAt = (root, path) => path.reduce((node, key) => node?.[key], root);

/** `undefined` removes the key, and any object that it leaves empty. */
export function setValue(root, path, value) {
  const [key, ...rest] = path;
  if (rest.length) setValue((root[key] ??= {}), rest, value);
  const isEmpty = rest.length ? !Object.keys(root[key]).length : value === undefined;
  if (isEmpty) delete root[key];
  else if (!rest.length) root[key] = value;
}
