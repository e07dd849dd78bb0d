// Importing a file: a dry run shows how it was read, and is repeated as the user settles options.
// Only what a dry run has shown can be imported.

import { collectionPath, request } from "../api.js";
import { byId, element, note } from "../dom.js";
import { onFile } from "./files.js";
import { LAYOUTS, Questions } from "./questions.js";
import { describe } from "./report.js";

const TYPING_MS = 400;

const dialog = byId("import-dialog");
const form = byId("import-form");
const name = byId("import-name");
const area = byId("import-report");
const fields = [...byId("import-options").elements];
const questions = new Questions(byId("import-questions"), preview);

let file = null;
let previewed = null;
let dryRun = null;
let typing;

/** `opened(collection, view)` is called after an import. */
export function offerImport(opened) {
  form.elements.layout.append(
    ...Object.entries(LAYOUTS).map(([value, text]) => new Option(text, value)),
  );
  byId("timezones").append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));
  onFile(begin);
  for (const field of [name, ...fields]) {
    field.oninput = () => {
      questions.forget(field.name);
      startOver("Reading the file…");
      typing = setTimeout(preview, TYPING_MS);
    };
  }
  byId("import-cancel").onclick = () => dialog.close();
  dialog.onclose = () => startOver(null);
  form.onsubmit = (event) => {
    event.preventDefault();
    store(opened);
  };
}

function begin(chosen) {
  if (form.inert) return;
  file = chosen;
  form.reset();
  questions.clear();
  area.replaceChildren();
  byId("import-title").textContent = `Import ${file.name}`;
  name.value = nameFor(file.name);
  if (!dialog.open) dialog.showModal();
  preview();
}

function nameFor(fileName) {
  const stem = fileName
    .replace(/(\.[a-z]\w{0,6}){1,2}$/i, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "");
  return (
    stem
      .replace(/[^\w.-]+/g, "-")
      .replace(/^\W+|\W+$/g, "")
      .slice(0, 100) || "data"
  );
}

/** Drop any dry run that is under way, and say what is being done instead. */
function startOver(doing) {
  clearTimeout(typing);
  dryRun?.abort();
  showStage(doing, { ready: false });
}

function showStage(doing, { ready }) {
  byId("import-stage").textContent = doing;
  form.ariaBusy = String(Boolean(doing));
  byId("import-confirm").disabled = !ready;
}

async function preview() {
  startOver("Reading the file…");
  if (!name.validity.valid) return refuse({ message: `A name takes ${name.title}.` });
  const { signal } = (dryRun = new AbortController());
  const query = new URLSearchParams();
  for (const field of fields) if (field.value.trim()) query.set(field.name, field.value.trim());
  questions.addAnswersTo(query);
  try {
    const report = await send([...query, ["dry_run", true]], signal);
    // Short of a unit, the column's heading is the best label for a new collection's values.
    const heading = report.created && report.header_row !== null && report.value;
    if (heading && !query.has("unit"))
      query.set("unit", heading.replace(/\p{C}+/gu, " ").slice(0, 200));
    previewed = query;
    area.replaceChildren(...describe(report));
    showStage(null, { ready: true });
  } catch (error) {
    if (!signal.aborted) refuse(error);
  }
}

async function store(opened) {
  // Once it is sent, an import cannot be called back.
  form.inert = true;
  startOver("Importing…");
  try {
    const report = await send(previewed);
    opened(report.collection, await firstView(report));
    dialog.close();
  } catch (error) {
    if (!dialog.open) dialog.showModal();
    refuse(error);
  } finally {
    form.inert = false;
  }
}

const send = (query, signal) =>
  request(collectionPath(name.value, "/imports"), { query, file, signal });

function refuse(error) {
  showStage(null, { ready: false });
  if (error.candidates?.length) {
    area.replaceChildren();
    questions.ask(error);
  } else {
    const again = element("button", { type: "button", onclick: preview }, "Try again");
    const isFinal = !("status" in error) || [413, 422].includes(error.status);
    area.replaceChildren(
      note("error", "This cannot be imported.", error.message),
      ...(isFinal ? [] : [again]),
    );
  }
}

/** A series that ends with a whole period opens on that period, not on the blank one after it. */
async function firstView({ collection, period, unfinished_period: unfinished }) {
  if (!period || unfinished) return {};
  const query = { order: "newest", limit: 1 };
  const page = await request(collectionPath(collection, "/curves"), { query }).catch(() => null);
  return { curve: page?.curves[0]?.id ?? null };
}
