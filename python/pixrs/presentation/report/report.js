"use strict";

const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const palette = new Uint32Array(bytes(document.body.dataset.palette).buffer);
const FRAME_MS = 300;

for (const viewer of document.querySelectorAll(".viewer")) {
  const part = (selector) => viewer.querySelector(selector);
  const data = JSON.parse(part("script").textContent);
  const shades = bytes(data.shades);
  const [slider, choice, canvas] = [part("input"), part("select"), part("canvas")];
  const cells = viewer.querySelectorAll(".facts td:last-child");
  const count = data.labels.length;

  function show() {
    const model = slider.valueAsNumber;
    part("output").textContent = data.labels[model];

    const area = canvas.width * canvas.height;
    const own = shades.subarray(model * area, (model + 1) * area);
    const colours = new Uint8ClampedArray(Uint32Array.from(own, (shade) => palette[shade]).buffer);
    canvas.getContext("2d").putImageData(new ImageData(colours, canvas.width), 0, 0);

    viewer.querySelectorAll(".layer").forEach((layer, source) => {
      layer.style.display = source === choice.selectedIndex ? "" : "none";
      for (const [kind, paths] of Object.entries(data.sources[source])) {
        layer.querySelector(`.${kind}`).setAttribute("d", paths[model]);
      }
    });
    cells.forEach((cell, row) => (cell.textContent = data.facts[row][model]));
  }

  function step(by) {
    slider.value = (slider.valueAsNumber + by + count) % count;
    show();
  }

  let timer = null;
  part(".play").addEventListener("click", ({ target }) => {
    clearInterval(timer);
    timer = timer ? null : setInterval(step, FRAME_MS, 1);
    target.textContent = timer ? "Pause" : "Play";
  });
  part(".back").addEventListener("click", () => step(-1));
  part(".forward").addEventListener("click", () => step(1));
  slider.addEventListener("input", show);
  choice.addEventListener("change", show);
  show();
}
