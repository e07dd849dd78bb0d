// Each peak and trough as a sentence.

import { lateness } from "../collections/axis.js";
import { byId, element, fill } from "../dom.js";
import { capital } from "../words.js";
import { widest } from "./nested.js";

const PARTS_OF_DAY = [
  [5, "night"],
  [11, "morning"],
  [14, "midday"],
  [17, "afternoon"],
  [22, "evening"],
  [24, "night"],
];

const list = byId("landmark-list");

export function showLandmarks(subject, seen, { answer, error }) {
  const level = answer?.phase && widest(answer.phase).level;
  const landmarks = (answer?.landmarks ?? []).filter((landmark) => landmark.level === level);
  const items = landmarks.map((landmark) => sentence(subject, landmark));
  if (!items.length && (answer || error)) {
    const reason = level
      ? "The template has no clear peak or trough."
      : "These need the amplitude and the phase band.";
    items.push(element("li", {}, reason));
  }
  fill(list, items);
  // A week has more than fit, and those to come matter most.
  const coming = landmarks.findIndex(({ time }) => time.point >= subject.collection.grid[seen]);
  if (coming >= 0 && list.scrollHeight > 1.5 * list.clientHeight)
    list.scrollTop = list.children[coming].offsetTop;
}

function sentence(
  { axis, write, collection: { period } },
  { kind, time, value, template_time: usual },
) {
  const part = period === "day" && PARTS_OF_DAY.find(([end]) => time.point < end)[1];
  const unbroken = (text) => element("span", {}, text);
  const between = (say, { lower, upper }) => `(${say(lower)} to ${say(upper)})`;
  return element(
    "li",
    {},
    element("strong", {}, capital(part ? `${part} ${kind}` : kind)),
    period === "week" || period === "year" ? " on " : " at ",
    element("b", {}, axis.label(time.point)),
    " ",
    unbroken(`${between(axis.label, time)},`),
    " ",
    unbroken(`${lateness(axis, time.point - usual)},`),
    kind === "peak" ? " reaching " : " falling to ",
    element("b", {}, write(value.point)),
    " ",
    unbroken(`${between(write, value)}.`),
  );
}
