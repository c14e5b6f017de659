// The canvas: the picture, and the model's lines over it.

import { $, fill, h } from "./dom.js";
import { placeOf } from "./edits.js";
import { tile } from "./picture.js";
import { on, set, ui } from "./state.js";
import { toScreen, view } from "./view.js";
import { lens, placement } from "./work.js";

const LAYERS = {
  mass: ["Mass", "#ffb454", "Contours of κ, in steps of √2. The bold one is κ = 1."],
  arrival: ["Arrival time", "#8fd6a0", "Contours of equal arrival time. The bold ones pass through saddles."],
  critical: ["Critical curves", "#ff6b81", "With their caustics, dashed, and the source as a cross."],
  further: ["Further images", "#d9a8ff", "Images that are not listed: a diamond for the mean model's, and dots for other models'."],
};
const PROBE = "#ffe866";
const FAINT = "#aab4c3";
const STALE = 0.4; // the opacity of an earlier draft's lines

const canvas = $("sky");
const pen = canvas.getContext("2d");

function paste({ image, corners }, smooth) {
  const [[x, y], right, down] = corners.map(toScreen);
  const { width, height } = image;
  pen.save();
  pen.imageSmoothingEnabled = smooth || Math.hypot(right[0] - x, right[1] - y) < 2 * width;
  pen.transform((right[0] - x) / width, (right[1] - y) / width, (down[0] - x) / height, (down[1] - y) / height, x, y);
  pen.drawImage(image, 0, 0);
  pen.restore();
}

/** Lines in pixels of the screen. */
function trace(lines, colour, width, dash = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const line of lines) line.forEach((at, i) => (i ? pen.lineTo(...at) : pen.moveTo(...at)));
  pen.stroke();
}

const stroke = (lines, ...style) => trace(lines.map((line) => line.map(toScreen)), ...style);

function write(text, x, y, colour, align = "left") {
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: align, fillStyle: colour, strokeStyle: "#000c", lineWidth: 3 });
  pen.setLineDash([]);
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function spots({ mean, scatter }, colour) {
  pen.fillStyle = `${colour}b0`;
  for (const [x, y] of scatter.map(toScreen)) pen.fillRect(x - 1, y - 1, 2, 2);
  for (const spot of mean) {
    const [x, y] = toScreen([spot.x, spot.y]);
    const size = Math.abs(spot.magnification);
    const r = size < 0.1 ? 5 : 9;
    trace([[[x - r, y], [x, y - r], [x + r, y], [x, y + r], [x - r, y]]], colour, 1.5);
    if (size >= 0.1) write(`μ ${size.toFixed(size < 10 ? 1 : 0)}`, x + 8, y + 18, colour);
  }
}

function model(lines) {
  const [mass, arrival, critical, further] = Object.values(LAYERS).map(([, colour]) => colour);
  if (ui.layers.mass) {
    if (!placement()) paste(lines.glow, true);
    stroke(lines.mass, `${mass}90`, 1);
    stroke(lines.critical_mass, mass, 1.8);
  }
  if (ui.layers.arrival) {
    stroke(lines.arrival, `${arrival}80`, 1);
    stroke(lines.saddles, arrival, 1.8);
  }
  if (ui.layers.critical) {
    const [x, y] = toScreen(lines.source);
    stroke(lines.critical, critical, 1.6);
    stroke(lines.caustics, `${critical}b0`, 1, [3, 3]);
    trace([[[x - 4, y - 4], [x + 4, y + 4]], [[x - 4, y + 4], [x + 4, y - 4]]], critical, 1.6);
  }
  if (ui.layers.further) spots(lines.further, further);
}

function members(list) {
  const brightest = Math.min(...list.map(({ mag }) => mag));
  Object.assign(pen, { strokeStyle: `${FAINT}80`, lineWidth: 1 });
  pen.setLineDash([]);
  for (const { mag, axis_ratio: ratio, angle, ...place } of list) {
    const radius = Math.max(9 * 10 ** (0.12 * (brightest - mag)), 2);
    pen.beginPath();
    pen.ellipse(...toScreen(placeOf(place)), radius, radius * (ratio ?? 1), (-(angle ?? 0) * Math.PI) / 180, 0, 2 * Math.PI);
    pen.stroke();
  }
}

function scaleAndCompass() {
  const most = 130 / view.scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const arcsec = power * [5, 2, 1].find((step) => step * power <= most);
  const [left, right, y] = [16, 16 + arcsec * view.scale, view.height - 16];
  trace([[[left, y - 4], [left, y], [right, y], [right, y - 4]]], FAINT, 1.5);
  write(`${Number(arcsec.toPrecision(1))}″`, (left + right) / 2, y - 6, FAINT, "center");
  const x = view.width - 20;
  trace([[[x, y - 26], [x, y], [x - 26, y]]], FAINT, 1.5);
  write("N", x, y - 31, FAINT, "center");
  write("E", x - 31, y + 4, FAINT, "right");
}

function draw() {
  [canvas.width, canvas.height] = [view.width, view.height].map((side) => Math.round(side * devicePixelRatio));
  pen.scale(devicePixelRatio, devicePixelRatio);
  if (tile()) paste(tile(), false);
  members(lens().members ?? []);
  pen.globalAlpha = ui.stale ? STALE : 1;
  if (ui.lines) model(ui.lines);
  if (ui.probe?.found) spots(ui.probe.found, PROBE);
  pen.globalAlpha = 1;
  scaleAndCompass();
}

let frame = 0;
on("work view tile lines probe layers stale", () => {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
});

fill($("layers"), Object.entries(LAYERS).map(([key, [text, colour, title]]) => {
  const onchange = ({ target }) => set({ layers: { ...ui.layers, [key]: target.checked } });
  const box = h("input", { type: "checkbox", id: `layer-${key}`, checked: ui.layers[key], onchange });
  box.style.accentColor = colour;
  return h("label", { title }, box, ` ${text}`);
}));
