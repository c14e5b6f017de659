// Opening pictures, lens files, tables and examples.

import { forgetAnswers } from "./answers.js";
import { call, upload } from "./api.js";
import { $, ask, fill, h, notice } from "./dom.js";
import { blankDraft, imagesOf, isPlaced, placeOf, setSky, skyOf } from "./edits.js";
import { field } from "./fields.js";
import { askScale } from "./picture.js";
import { set, ui } from "./state.js";
import { showAll } from "./view.js";
import { change, lens, work } from "./work.js";

/** Takes up what the server has opened, as one step that can be undone. */
export async function adopt(opened, { keepPicture = true } = {}) {
  const of = (kind) => opened.findLast((each) => each.kind === kind);
  const found = of("lens") ?? (of("table") && (await completeTable(of("table"))));
  const size = of("picture") && (of("picture").pixel_size ?? (await askScale(of("picture"))));
  if (!found && !size) return;
  const next = structuredClone({ ...work(), ...(found && { name: found.name, draft: found.draft }) });
  const index = found ? 0 : ui.lens;
  if (size) next.picture = { file: of("picture"), pixel_size: size };
  else if (!keepPicture) next.picture = null;

  const own = next.draft.lenses[index];
  const isBare = !imagesOf(own).length;
  const remarks = [...(found?.remarks ?? [])];
  let tool = isBare ? "image" : "move";
  if (next.picture) {
    const { file } = next.picture;
    const center = await call("find_center", { picture: file.id, sky: skyOf(own) });
    Object.assign(next.picture, { lens: index, center_pixel: center.pixel });
    if (isBare) setSky(own, center.sky);
    else if (!center.is_known && own.center && file.has_sky) remarks.push(`The RA and Dec of the lens are not on ${file.name}.`);
    if (isBare && next.name === "lens") next.name = file.name.replace(/(\.\w+)?(\.gz|\.fz)?$/, "") || "lens";
    tool = isBare ? "galaxy" : center.is_known || !keepPicture ? "move" : "align";
  }
  if (found) forgetAnswers();
  if (found) Object.assign(ui, { lens: 0, source: 0 });
  change((old) => Object.assign(old, next));
  set({ tool });
  showAll();
  notice(remarks.join("\n"));
}

/** Asks for what a table lacks. Resolves to its lens, or to null. */
async function completeTable({ fault }) {
  const [zLens, zSource, ra, dec] = ["z-lens", "z-source", "ra", "dec"].map((id) => h("input", { id: `table-${id}` }));
  const typed = (input) => input.value.trim() || null;
  const why = h("p.warning", {}, fault);
  const fields = [field("Lens's redshift", zLens), field("Source's redshift", zSource), field("Centre's RA", ra), field("Centre's Dec", dec)];
  let found = null;
  await ask("This table needs more", "Open", [why, h("p.faint", {}, "Fill in only what it lacks."), fields], async () => {
    const center = typed(ra) || typed(dec) ? [ra.value, dec.value] : null;
    const [opened] = await call("complete_table", { z_lens: typed(zLens), z_source: typed(zSource), center });
    why.hidden = true;
    if (opened.kind === "table") throw new Error(opened.fault);
    found = opened;
  });
  return found;
}

function send(action, file) {
  const most = ui.server.largest_upload;
  if (file.size <= most) return upload(action, file);
  throw new Error(`${file.name} is over ${most / 2 ** 20} MB. Cut out the lens, or give the picture to pixrs app with --image.`);
}

async function openFiles(files) {
  const opened = [];
  for (const file of files) {
    notice(`Opening ${file.name}…`);
    opened.push(...(await send("upload", file)));
  }
  notice();
  await adopt(opened);
}

function pick(use, multiple) {
  $("file").multiple = multiple;
  $("file").onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) use(files);
  };
  $("file").click();
}

export function openMembers() {
  pick(async ([file]) => {
    await send("hold", file);
    const images = imagesOf(lens()).filter(isPlaced).map(placeOf);
    const { members, remarks } = await call("members", { sky: skyOf(lens()), images });
    change((next) => (lens(next).members = members));
    notice(remarks.join("\n"));
  }, false);
}

export async function editAsText() {
  const text = h("textarea", { id: "text", spellcheck: "false", "aria-label": "The lens file" }, await call("as_text", { draft: work().draft }));
  await ask("The lens file", "Use this text", text, async () => {
    const draft = await call("from_text", { text: text.value });
    change((next) => (next.draft = draft));
  });
}

export function listExamples() {
  fill($("examples"), Object.entries(ui.server.examples).map(([name, title]) => {
    const onclick = async () => {
      $("examples").hidePopover();
      notice("Opening the example…");
      await adopt(await call("example", { name }), { keepPicture: false });
    };
    return h("button", { id: `example-${name}`, onclick }, title);
  }));
}

$("new").onclick = () => adopt([{ kind: "lens", name: "lens", draft: blankDraft() }]);
$("open").onclick = () => pick(openFiles, true);
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openFiles([...event.dataTransfer.files]);
});
