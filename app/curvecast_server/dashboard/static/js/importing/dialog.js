// Importing a file: a dry run shows how it was read, and is repeated as the user settles options.

import { collectionPath, request } from "../api.js";
import { byId, element, note } from "../dom.js";
import { onFile } from "./files.js";
import { Questions, LAYOUTS } from "./questions.js";
import { describe } from "./report.js";

const dialog = byId("import-dialog");
const form = byId("import-form");
const name = byId("import-name");
const fields = [...byId("import-options").elements];
const questions = new Questions(byId("import-questions"), () => preview());

let file = null;
let pending = null;

/** `opened(collection, view)` is called after an import. */
export function offerImport(opened) {
  form.elements.layout.append(...Object.entries(LAYOUTS).map(([value, text]) => new Option(text, value)));
  byId("timezones").append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));
  onFile(begin);
  name.onchange = preview;
  for (const field of fields) {
    field.onchange = () => {
      questions.forget(field.name);
      preview();
    };
  }
  byId("import-cancel").onclick = () => dialog.close();
  dialog.onclose = () => pending?.abort();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const report = await send("Importing…", {});
    if (!report) return;
    dialog.close();
    opened(report.collection, await firstView(report));
  };
}

function begin(chosen) {
  file = chosen;
  form.reset();
  questions.clear();
  byId("import-title").textContent = `Import ${file.name}`;
  name.value = nameFor(file.name);
  if (!dialog.open) dialog.showModal();
  preview();
}

function nameFor(fileName) {
  const stem = fileName.replace(/(\.[a-z]\w{0,6}){1,2}$/i, "").normalize("NFKD");
  return stem.replace(/\p{M}/gu, "").replace(/[^\w.-]+/g, "-").replace(/^\W+|\W+$/g, "").slice(0, 100) || "data";
}

async function preview() {
  const report = await send("Reading the file…", { dry_run: true });
  if (report) byId("import-report").replaceChildren(...describe(report));
}

/** Return the report; or show why there is none, and return null. */
async function send(doing, extra) {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  const [area, confirm] = [byId("import-report"), byId("import-confirm")];
  // It stays enabled during a dry run: a click on it is what ends an edit, and starts that run.
  confirm.disabled = !extra.dry_run;
  if (!name.reportValidity()) return null;
  const query = new URLSearchParams(extra);
  for (const field of fields) if (field.value.trim()) query.set(field.name, field.value.trim());
  questions.addAnswersTo(query);
  area.replaceChildren(element("p", { className: "hint" }, element("span", { className: "spinner" }), ` ${doing}`));
  try {
    return await request(collectionPath(name.value, "/imports"), { query, file, signal });
  } catch (error) {
    if (signal.aborted) return null;
    const canPick = error.candidates?.length;
    area.replaceChildren(...(canPick ? [] : [note("error", "The import did not go through.", error.message)]));
    if (canPick) questions.ask(error);
    confirm.disabled = Boolean(canPick) || error.status === 422;
    return null;
  }
}

/** A series that ends with a whole period opens on that period, not on the blank one after it. */
async function firstView({ collection, period, unfinished_period: unfinished }) {
  if (!period || unfinished) return {};
  const query = { order: "newest", limit: 1 };
  const page = await request(collectionPath(collection, "/curves"), { query }).catch(() => null);
  return { curve: page?.curves[0]?.id ?? null };
}
