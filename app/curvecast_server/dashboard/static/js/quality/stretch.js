// The dialog that excludes a stretch of time, or retracts its readings once that is confirmed.

import { byId, fill, note } from "../dom.js";
import { count, plural, zoneName } from "../words.js";
import { countReadings, exclude, reasonOf, retract, stretchTitle } from "./changes.js";

const [dialog, form, area] = ["stretch-dialog", "stretch-form", "stretch-notes"].map(byId);
const [confirm, retraction] = ["stretch-confirm", "stretch-retract"].map(byId);
const { from, to, note: reason } = form.elements;

let asked = null;
let counting = null;

/** Open it on `stretch`, which may be a finding. `done(sentence)` is called after a change. */
export function askAboutStretch(collection, stretch, done, { retracting = false } = {}) {
  asked = { name: collection.name, stretch, done };
  const ends = [stretch.from, stretch.to].map((end) => end.slice(0, 19));
  // Seconds are offered only where an end or the grid has them.
  const isFine = collection.step.endsWith("s") || ends.some((end) => !end.endsWith(":00"));
  from.step = to.step = isFine ? 1 : 60;
  [from.value, to.value] = ends;
  reason.value = stretch.note ?? "";
  const clock = collection.timezone
    ? `in ${zoneName(collection.timezone)}`
    : "as the readings have them";
  byId("stretch-clock").textContent = `Times are ${clock}.`;
  startOver();
  dialog.showModal();
  if (retracting) planRetraction();
}

function startOver() {
  counting?.abort();
  const isInOrder = new Date(`${from.value}Z`) < new Date(`${to.value}Z`);
  to.setCustomValidity(isInOrder ? "" : "The stretch must end after it starts.");
  area.replaceChildren();
  confirm.hidden = true;
  retraction.hidden = byId("stretch-exclude").hidden = false;
}

async function planRetraction() {
  if (!form.reportValidity()) return;
  startOver();
  const { signal } = (counting = new AbortController());
  const stretch = { from: from.value, to: to.value };
  fill(area, [note("", "", "Counting the readings…")]);
  try {
    const readings = await countReadings(asked.name, stretch, signal);
    if (!readings) return fill(area, [note("", "", "This stretch holds no reading.")]);
    fill(area, [warning(stretch, readings)]);
    retraction.hidden = byId("stretch-exclude").hidden = true;
    Object.assign(confirm, {
      hidden: false,
      textContent: `Delete ${plural(readings, "reading")}`,
      onclick: () => change(retract, stretch),
    });
    byId("stretch-cancel").focus();
  } catch (error) {
    if (!signal.aborted) refuse(error);
  }
}

function warning(stretch, readings) {
  const found = asked.stretch;
  const isAsFound = ["from", "to"].every((end) => found[end].startsWith(stretch[end]));
  const sound = isAsFound && readings > found.readings;
  return note(
    "error",
    "This cannot be undone.",
    `It deletes ${plural(readings, "reading")}, ${stretchTitle(stretch)}.` +
      (sound ? ` The finding is about only ${count(found.readings)} of them.` : ""),
  );
}

async function change(how, stretch) {
  form.inert = true;
  try {
    asked.done(await how(asked.name, stretch));
    dialog.close();
  } catch (error) {
    startOver();
    refuse(error);
  } finally {
    form.inert = false;
  }
}

const refuse = (error) => fill(area, [note("error", "Not done.", reasonOf(error))]);

from.oninput = to.oninput = dialog.onclose = startOver;
retraction.onclick = planRetraction;
byId("stretch-cancel").onclick = () => dialog.close();
form.onsubmit = (event) => {
  event.preventDefault();
  if (!confirm.hidden) return;
  change(exclude, { from: from.value, to: to.value, note: reason.value.trim() || null });
};
