// The settings that say what a series' readings are, as fields.

import { element } from "../dom.js";

const SETTINGS = {
  aggregation: {
    label: "Readings in one slot are",
    choices: {
      mean: "averaged",
      sum: "added up",
      count: "counted, as events",
      difference: "a meter: take its rise",
    },
  },
  stamps: {
    label: "A timestamp marks",
    choices: { start: "the start of its interval", end: "the end of its interval" },
  },
  absent: {
    label: "A slot with no reading is",
    choices: { missing: "missing", zero: "zero" },
  },
};

/** A labelled list for each of the settings, after any choices that come `first`. */
export function settingFields(first = []) {
  return Object.entries(SETTINGS).map(([name, { label, choices }]) => {
    const all = [...first, ...Object.entries(choices)];
    const options = all.map(([value, text]) => new Option(text, value));
    return element("label", { className: "field" }, label, element("select", { name }, ...options));
  });
}
