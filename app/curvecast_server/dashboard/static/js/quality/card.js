// The card of a series' findings and exclusions, and of the settings that say what it holds.

import { go } from "../address.js";
import { lengthOf, periodOf, timestampIn } from "../collections/periods.js";
import { byId, element, fill, note, withCode } from "../dom.js";
import { capital, count, plural } from "../words.js";
import { configure, reasonOf, removeExclusion, stretchTitle } from "./changes.js";
import { hasOptions, isFault, labelOf, titleOf } from "./kinds.js";
import { settingFields } from "./settings.js";
import { askAboutStretch } from "./stretch.js";

const SHOWN_AT_FIRST = 5;

const [card, settings, screening] = ["quality", "settings", "screening"].map(byId);

let subject = null;
let showsAll = false;
let reload;

/** `changed()` is called after each change of the series. */
export function offerChanges(changed) {
  reload = changed;
  settings.prepend(...settingFields());
}

export function showQuality(next) {
  if (next === subject) return;
  if (next.collection.name !== subject?.collection.name) {
    showsAll = false;
    byId("quality-notes").replaceChildren();
  }
  subject = next;
  card.hidden = !subject.quality;
  if (subject.quality) draw();
}

/** A button that gives the series these settings. */
export const remedy = (options) => button(labelOf(options), () => change(configure, options));

function draw() {
  const { collection, quality } = subject;
  // The settings also hold the exclusions that lie ahead, which are no findings yet.
  const found = quality.findings.filter(({ kind }) => kind !== "exclusion").reverse();
  const shown = showsAll ? found : found.slice(0, SHOWN_AT_FIRST);
  fill(byId("findings"), shown.map(findingItem));
  fill(byId("exclusions"), collection.exclusions.toReversed().map(exclusionItem));
  byId("quality-summary").textContent = summary(found, subject);
  Object.assign(byId("more-findings"), {
    hidden: found.length <= SHOWN_AT_FIRST,
    textContent: showsAll ? "Show fewer" : `Show all ${count(found.length)}`,
  });
  screening.checked = collection.screening === "auto";
  for (const field of settings.elements) {
    // Any write would undo a text that is half typed.
    if (!field.matches("input:focus")) field.value = collection[field.name] ?? "";
  }
}

function summary(found, { collection, quality }) {
  const isCut = quality.total > quality.findings.length;
  const left = found.reduce((sum, { excluded, readings }) => sum + (excluded ? readings : 0), 0);
  const sentences = [
    found.length ? `${isCut ? "The latest " : ""}${plural(found.length, "finding")}.` : "",
    !found.length && "Screening has found nothing.",
    left && `Screening leaves out ${plural(left, "reading")}${isCut ? " of these" : ""}.`,
    collection.screening === "off" && "Screening only reports, and leaves nothing out.",
  ];
  return sentences.filter(Boolean).join(" ");
}

function findingItem(finding) {
  const isPremature = finding.kind === "future_reading";
  const isOfReadings = isFault(finding) || isPremature;
  const isAdvice = hasOptions(finding) && finding.kind !== "spacing_change";
  const ask = (options) => () =>
    askAboutStretch(subject.collection, { ...finding, note: titleOf(finding) }, done, options);
  let [state, tone] = [isAdvice ? "Advice" : "Noted", ""];
  if (isOfReadings) [state, tone] = finding.excluded ? ["Left out", "error"] : ["Kept", "warning"];
  return item([state, tone], titleOf(finding), withCode(finding.message), [
    !isAdvice && !isPremature && button("Show", () => visit(finding)),
    isFault(finding) && button("Exclude…", ask()),
    isOfReadings && button("Retract…", ask({ retracting: true })),
    hasOptions(finding) && remedy(finding.options),
  ]);
}

function exclusionItem(exclusion) {
  // One that was made through the API may be on another clock than the series'.
  const offset = exclusion.from.match(/[+-]\d\d:\d\d$/);
  const title = capital(stretchTitle(exclusion)) + (offset ? ` (UTC${offset[0]})` : "");
  return item(
    ["Excluded", ""],
    title,
    [exclusion.note],
    [
      button("Show", () => visit(exclusion)),
      button("Remove", () => change(removeExclusion, exclusion)),
    ],
  );
}

function item([state, tone], title, text, actions) {
  return element(
    "li",
    {},
    element("span", { className: `badge ${tone}` }, state),
    element("p", {}, element("strong", {}, `${title}. `), ...text),
    element("div", { className: "actions" }, ...actions),
  );
}

const button = (label, onclick) => element("button", { className: "small", onclick }, label);

function visit({ from }) {
  const { period, current_period: current } = subject.collection;
  const id = periodOf(period, from.slice(0, 10));
  go({ curve: id === current ? null : id, cutoff: null });
  scrollTo({ top: 0 });
}

async function change(how, what) {
  try {
    done(await how(subject.collection.name, what));
  } catch (error) {
    fill(byId("quality-notes"), [note("error", "Not done.", reasonOf(error))]);
    byId("quality-notes").scrollIntoView({ block: "nearest" });
    draw();
  }
}

function done(sentence) {
  fill(byId("quality-notes"), [note("good", "", sentence)]);
  reload();
}

screening.onchange = () => change(configure, { screening: screening.checked ? "auto" : "off" });
settings.onchange = ({ target }) =>
  target.reportValidity() && change(configure, { [target.name]: target.value.trim() || null });
byId("more-findings").onclick = () => {
  showsAll = !showsAll;
  draw();
};
byId("new-stretch").onclick = () => {
  const { collection, id } = subject;
  const { period } = collection;
  const [from, to] = [0, lengthOf(period)].map((time) => timestampIn(period, id, time));
  askAboutStretch(collection, { from, to }, done);
};
