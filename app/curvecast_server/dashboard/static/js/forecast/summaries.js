// The card of peaks and the total, with the capacity line's field.

import { go, view } from "../address.js";
import { courseOf } from "../ahead/course.js";
import { spanOfView } from "../ahead/spans.js";
import { lengthOf, periodAfter, periodTitle } from "../collections/periods.js";
import { byId, element, fill } from "../dom.js";
import { chance, kindOfDay, peak, summed, total } from "./sentences.js";

const [form, field, sides] = ["capacity-form", "capacity", "side"].map(byId);
const item = (...pieces) => element("li", {}, ...pieces);
const small = (text) => element("small", {}, text);

/** The fields of a request that the card needs. */
export function askedOfSummaries() {
  const { capacity, side } = view;
  // Any write would undo a number that is half typed.
  if (document.activeElement !== field) field.value = capacity ?? "";
  sides.value = side;
  if (capacity === null) return { windows: "auto" };
  return { windows: "auto", [side === "above" ? "thresholds" : "below"]: [capacity] };
}

/** The same for the next period, or null if the chart's answer leaves nothing to ask of it. */
export function askedOfNext(subject, charted) {
  if (!openSlotsOfNext(subject, charted)) return null;
  const length = lengthOf(subject.collection.period);
  return { ...askedOfSummaries(), bands: ["forecast"], windows: `${length}-${2 * length}` };
}

/** How many slots of the next period are forecast, or null unless the chart has all of it. */
function openSlotsOfNext({ collection, id }, charted) {
  const { period, grid } = collection;
  if (!charted?.ahead || !spanOfView(period).name) return null;
  const { later, closed } = courseOf(collection, charted);
  const next = periodAfter(period, id, 1);
  return later.filter((column, k) => column.id === next && !closed[grid.length + k]).length;
}

export function showNext(subject, charted, { answer, error }) {
  const open = openSlotsOfNext(subject, charted);
  byId("next-period").hidden = open === null;
  if (open === null) return;
  const { collection, id, noun } = subject;
  const length = lengthOf(collection.period);
  byId("next-title").textContent = periodTitle(noun, periodAfter(collection.period, id, 1));
  let items = [];
  if (!open) items = [item(`No forecast: the series regularly has no readings on such a ${noun}.`)];
  else if (error) items = [item(error.message)];
  else if (answer) {
    const [whole] = answer.summaries;
    const label = (time) => subject.axis.label(time - length);
    const next = { ...subject, axis: { label } };
    const crossing = chance(next, whole);
    items = [
      item(...peak(next, answer, whole, { isWhole: true }), crossing && small(crossing)),
      item(...total(next, whole)),
    ];
  }
  fill(byId("next-list"), items);
}

export function showSummaries(subject, { answer, error }) {
  const [whole, ...peaks] = answer?.summaries ?? [];
  const peakItem = (summary) => {
    const isWhole = summary === whole;
    const crossing = !isWhole && chance(subject, summary);
    const said = peak(subject, answer, summary, { isWhole });
    return item(...said, crossing && small(crossing));
  };
  let items = answer || error ? [item("These need a forecast.")] : [];
  if (whole)
    items = [
      ...(peaks.length ? peaks : [whole]).map(peakItem),
      item(...total(subject, whole), small(summed(subject, answer))),
    ];
  fill(byId("summary-list"), items);
  byId("day-kind").textContent = answer ? kindOfDay(answer) : "";
  const overall = whole && chance(subject, whole);
  byId("chance").textContent = overall
    ? `The whole ${subject.noun}: ${overall[0].toLowerCase()}${overall.slice(1)}`
    : "Set a value to see the chance of passing it.";
}

form.onchange = () => {
  if (!field.validity.valid) return;
  go({ capacity: field.value === "" ? null : field.valueAsNumber, side: sides.value });
};
form.onsubmit = (event) => event.preventDefault();
