// The panel on the right.

import { $, folded, h, refill, table } from "./dom.js";
import { sourceName } from "./edits.js";
import { on, set, ui } from "./state.js";
import { fixed } from "./values.js";

const WORST = 5; // images that are named
const H0_IS = { assumed: "Assumed, since no delay is measured.", fixed: "Fixed, as you stated." };

function interval({ median, plus, minus }) {
  const errors = plus === minus ? h("small", {}, ` ± ${plus}`) : h("span.errors", {}, h("span", {}, `+${plus}`), h("span", {}, `−${minus}`));
  return h("span.interval", {}, median.replace("-", "−"), plus !== "" && errors);
}

function histogram({ low, high, counts }) {
  const bars = counts.map((count) => {
    const bar = h("span");
    bar.style.height = `${(100 * count) / Math.max(...counts)}%`;
    return bar;
  });
  const label = `The models' H0, from ${low} to ${high}`;
  return h("figure", { role: "img", "aria-label": label }, h("div", {}, bars), h("figcaption", {}, h("span", {}, low), h("span", {}, high)));
}

function hubble({ h0, h0_is, histogram: counts }) {
  return h(
    `section.${h0_is}`, { id: "hubble" },
    h("p.headline", {}, "H₀ = ", interval(h0), h("small", {}, " km/s/Mpc")),
    counts && histogram(counts),
    h("p.faint", {}, H0_IS[h0_is] ?? "The median of the models, and their 68 % interval."),
  );
}

const miss = ({ miss, suspect }) => h(suspect ? "span.suspect" : "span", {}, miss === null ? "not made" : fixed(miss, 2));

function images(rows) {
  const inCluster = rows.some((row) => row.fit);
  const cells = rows.map((row) => [row.name, row.parity, interval(row.magnification), interval(row.delay), ...(inCluster ? [miss(row.fit)] : [])]);
  const title = ui.numbers.sources.length > 1 ? `Source ${sourceName(ui.source)}, in order of arrival` : "Images, in order of arrival";
  return h("section", { id: "arrivals" }, h("h2", {}, title), table(["", "", "μ", "days", ...(inCluster ? ["miss (″)"] : [])], cells));
}

function misses(sources) {
  const all = sources.flatMap((rows, source) => rows.filter((row) => row.fit).map((row) => ({ ...row, source })));
  if (!all.length) return null;
  const size = ({ fit }) => fit.miss ?? Number.MAX_VALUE;
  const rows = all.sort((a, b) => size(b) - size(a)).map(({ name, source, fit }, i) => [
    h("button.link", { id: `miss-${i}`, onclick: () => set({ source }) }, name), sourceName(source), miss(fit), fixed(fit.left_out, 2),
  ]);
  const headings = ["image", "source", "miss (″)", "if left out"];
  return h(
    "section", { id: "misses" }, h("h2", {}, "Largest misses"), table(headings, rows.slice(0, WORST)),
    rows.length > WORST && folded("misses", `The other ${rows.length - WORST}`, table(headings, rows.slice(WORST))),
  );
}

function part(content) {
  if (typeof content === "string") return h("p", {}, content);
  if (content.entries) return content.entries.map(([label, text]) => h("p", {}, h("b", {}, `${label}: `), text));
  return h("div.wide", {}, table(content.headers, content.rows));
}

function render() {
  if (!ui.numbers) return refill($("results"));
  const { quantities, sources, warnings, notes, sections } = ui.numbers;
  const facts = quantities.map(({ label, number, unit }) => [h("dt", {}, label), h("dd", {}, interval(number), ` ${unit}`)]);
  refill(
    $("results"),
    hubble(ui.numbers),
    warnings.length > 0 && h("section", { id: "warnings" }, warnings.map((text) => h("p.warning", {}, text))),
    h("section", { id: "quantities" }, h("dl", {}, facts)),
    sources[ui.source] && images(sources[ui.source]),
    misses(sources),
    sections.map(({ title, parts }) => folded(title.replaceAll(" ", "-"), title, parts.map(part))),
    notes.length > 0 && folded("notes", "What was assumed", notes.map((text) => h("p", {}, text))),
  );
}

on("numbers source", render);
on("stale", () => $("results").classList.toggle("stale", ui.stale));
