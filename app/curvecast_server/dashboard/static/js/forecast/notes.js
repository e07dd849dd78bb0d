// What must be said beside the chart: warnings, how a replay turned out, and what is promised.

import { byId, fill, note } from "../dom.js";
import { count, percent, plural } from "../words.js";
import { widest } from "./nested.js";

const UNUSUAL = "atypical_observation";
const TOO_FEW = "too_few_curves";

export function showNotes(subject, { forecast: { answer, error }, aligned }) {
  const warnings = [
    ...(answer?.warnings ?? []),
    ...(aligned.answer?.warnings.filter(({ code }) => code === TOO_FEW) ?? []),
  ];
  const notes = [
    error && refusal("No forecast.", error),
    !error && aligned.error && refusal("No amplitude or phase.", aligned.error),
    ...warnings.map(({ code, message }) =>
      code === UNUSUAL
        ? note("warning", `An unusual ${subject.noun} so far.`, message)
        : note("", "", message),
    ),
    !subject.times && learnedFromItself(subject),
  ];
  fill(byId("notes"), notes.filter(Boolean));
  byId("unusual").hidden = !warnings.some(({ code }) => code === UNUSUAL);
  byId("outcome").textContent = outcome(subject, answer);
  byId("guarantee").textContent = answer?.forecast ? guarantee(subject, answer.forecast) : "";
}

function refusal(title, { code, message }) {
  if (code !== TOO_FEW) return note("error", title, message);
  return note("warning", "Too little history for this level.", message);
}

function learnedFromItself({ collection, values }) {
  const isSure = !values.includes(null) && collection.history_count <= collection.max_history;
  return note(
    "",
    isSure ? "This curve is in the history." : "This curve is stored, and may be in the history.",
    "Bands that have learned from a curve fit it better than they would a new one. " +
      "The backtest below leaves each curve out.",
  );
}

function outcome({ values, known, noun }, answer) {
  if (!known) return `This ${noun} has no value yet, so its forecast rests on the history alone.`;
  const hint = "Drag the cut-off to see more or less.";
  if (!answer?.forecast) return hint;
  const { level, lower, upper } = widest(answer.forecast);
  const later = [...values.keys()].filter((k) => values[k] !== null && answer.observed[k] === null);
  if (!later.length) return hint;
  const inside = later.filter((k) => lower[k] <= values[k] && values[k] <= upper[k]);
  return `The ${percent(level)} band held ${count(inside.length)} of ${plural(later.length, "later value")}. ${hint}`;
}

function guarantee({ noun }, forecast) {
  const ranked = `Calibrated on ${plural(forecast.calibration_size, noun)}.`;
  return forecast.guarantee === "finite_sample"
    ? `${ranked} The level is proved for a new ${noun} that is drawn as they were.`
    : `${ranked} The bands adapt to drift, so their level is a long-run aim and is not proved.`;
}
