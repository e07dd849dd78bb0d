// The card of peaks and the total, with the capacity line's field.

import { go, view } from "../address.js";
import { byId, element, fill } from "../dom.js";
import { chance, kindOfDay, peak, total } from "./sentences.js";

const [form, field, sides] = ["capacity-form", "capacity", "side"].map(byId);

/** The fields of a request that the card needs. */
export function askedOfSummaries() {
  const { capacity, side } = view;
  // Any write would undo a number that is half typed.
  if (document.activeElement !== field) field.value = capacity ?? "";
  sides.value = side;
  if (capacity === null) return { windows: "auto" };
  return { windows: "auto", [side === "above" ? "thresholds" : "below"]: [capacity] };
}

export function showSummaries(subject, { answer, error }) {
  const [whole, ...peaks] = answer?.summaries ?? [];
  const item = (...pieces) => element("li", {}, ...pieces);
  const peakItem = (summary) => {
    const isWhole = summary === whole;
    const crossing = !isWhole && chance(subject, summary);
    const said = peak(subject, answer, summary, { isWhole });
    return item(...said, crossing && element("small", {}, crossing));
  };
  let items = answer || error ? [item("These need a forecast.")] : [];
  if (whole)
    items = [
      ...(peaks.length ? peaks : [whole]).map(peakItem),
      item(...total(subject, answer, whole)),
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
