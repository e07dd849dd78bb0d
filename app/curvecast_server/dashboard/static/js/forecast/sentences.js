// Summaries in words. `curvecast predict` says the same, from `sentences.py`.

import { lastRepeatedSlot, skippedSlots } from "../ahead/course.js";
import { element } from "../dom.js";
import { capital, count, percent, plural } from "../words.js";
import { widest } from "./nested.js";

const PARTS_OF_DAY = [
  [5, "night"],
  [11, "morning"],
  [14, "midday"],
  [18, "afternoon"],
  [22, "evening"],
  [24, "night"],
];
const KINDS = { working: "A working day", saturday: "A Saturday", sunday: "A Sunday" };
const TEMPLATES = {
  working: "working days",
  saturday: "Saturdays",
  sunday: "Sundays and holidays",
  days_off: "weekends and holidays",
  all: "all days",
};

const strong = (text) => element("strong", {}, text);
const exactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 }).format;
const at = ({ axis, collection: { period } }, time) =>
  `${period === "week" || period === "year" ? "on" : "at"} ${axis.label(time)}`;

export function kindOfDay({ day_kind: kind, holiday, phase }) {
  if (!kind) return "";
  const day = holiday ? `${holiday}, a public holiday` : KINDS[kind];
  return phase ? `${day}, compared with ${TEMPLATES[phase.method.template]}.` : `${day}.`;
}

/** The pieces of a sentence. The highest value of a whole day is named after no part of it. */
export function peak(subject, { grid, observed }, summary, { isWhole }) {
  const { peak_time: time, peak_value: height, complete } = summary;
  const hasPart = subject.collection.period === "day" && !isWhole;
  const name = hasPart ? `${PARTS_OF_DAY.find(([end]) => time.point < end)[1]} peak` : "peak";
  const wasSeen = typeof observed[grid.indexOf(time.point)] === "number";
  const isSettled = wasSeen && [time, height].every(isCertain);
  if (complete || isSettled) {
    const fact = element("b", {}, `${subject.write(height.point)} ${at(subject, time.point)}`);
    return ["The ", strong(name), " was ", fact, complete ? "." : "; a higher one is unlikely."];
  }
  const when = estimate(subject.axis.label, time, ",");
  return [strong(capital(name)), " most likely ", ...when, " ", ...estimate(subject.write, height)];
}

export function total({ write, noun }, summary) {
  const verb = summary.complete ? " was " : " about ";
  return [strong(`Total for the ${noun}`), verb, ...estimate(write, summary.total)];
}

/** What the total of an answer's own period is made of. */
export function summed({ collection }, { observed, closed, timestamps: stamps = [] }) {
  const skipped = skippedSlots({ stamps });
  const isCounted = (k) => !closed?.[k] && !(skipped.has(k) && observed[k] === null);
  const open = observed.filter((_, k) => isCounted(k));
  const unseen = open.filter((value) => value === null).length;
  const share = unseen === open.length ? "all" : count(unseen);
  const sum = `The sum of its ${plural(open.length, "value")}`;
  const repeated = lastRepeatedSlot(collection, stamps);
  const twice = repeated >= 0 && isCounted(repeated) ? " It has the repeated hour twice." : "";
  return (unseen ? `${sum}, ${share} of them forecast.` : `${sum}.`) + twice;
}

export function chance(subject, { exceedance: [crossing], complete }) {
  if (!crossing) return "";
  const { side, threshold, probability, first_time: first } = crossing;
  const past = `${side} ${exactly(threshold)}`;
  if (probability === 1) return `It went ${past} ${at(subject, first)}.`;
  if (complete) return `It did not go ${past}.`;
  let share = percent(probability, 0);
  if (probability < 0.01) share = "under 1%";
  if (probability > 0.99) share = "over 99%";
  const hasTime = first !== null && probability >= 0.01;
  const when = hasTime ? `; if so, first around ${subject.axis.label(first)}` : "";
  return `Chance of going ${past}: ${share}${when}.`;
}

const isCertain = (figure) => widest(figure).lower === widest(figure).upper;

function estimate(say, figure, stop = ".") {
  const [lower, upper] = [widest(figure).lower, widest(figure).upper].map((end) => say(end));
  const point = element("b", {}, say(figure.point));
  if (lower === upper) return [point, stop];
  return [point, " ", element("span", {}, `(${lower} to ${upper})${stop}`)];
}
