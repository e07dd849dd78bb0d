// The main chart: what was seen, the nested bands, the history, and what really happened.

import { go, NOW, view } from "../address.js";
import { Chart } from "../charts/chart.js";
import { isUpToDate, mostSeen } from "../collections/subject.js";
import { byId } from "../dom.js";
import { titleOf } from "../quality/kinds.js";
import { Cutoff } from "./cutoff.js";
import { nestedBands } from "./nested.js";
import { closedShade, sortReadings } from "./readings.js";

const chart = new Chart(byId("forecast-chart"), "Forecast", { headroom: 28 });
const cutoff = new Cutoff(chart);

export function showValues(subject, seen, answer) {
  const { collection, axis, values, history, noun, write } = subject;
  const { observed, later, leftOut, sound, closed, findings } = sortReadings(subject, seen, answer);
  const isPredicted = (k) => observed[k] === null && !closed.has(k);
  // A prediction is drawn from the last value seen, and across the gaps before it.
  const isOpen = (k) => !closed.has(k) && [k - 1, k, k + 1].some(isPredicted);
  const open = (list) => list.map((value, k) => (isOpen(k) ? value : null));
  const forecast = answer?.forecast;

  const others = collection.period ? `Earlier ${noun}s` : "Other curves";
  const lines = [
    {
      name: "Observed",
      colour: "observed",
      width: 2,
      values: observed,
      scaled: sound,
    },
    forecast && {
      name: "Forecast",
      colour: "forecast",
      width: 2,
      values: open(forecast.point),
      tells: isPredicted,
    },
    later.some((value) => value !== null) && {
      name: "What happened",
      colour: "actual",
      width: 1.5,
      values: later.with(seen - 1, observed[seen - 1]),
      scaled: later,
      tells: (k) => k >= seen,
    },
    view.capacity !== null && {
      name: "Capacity",
      colour: "error",
      width: 1,
      dashed: true,
      values: values.map(() => view.capacity),
      tells: () => false,
    },
  ];
  chart.draw({
    subject,
    x: collection.grid,
    axis,
    write,
    capacity: view.capacity,
    faint: { name: others, curves: history },
    bands: forecast
      ? nestedBands(forecast, "forecast", open).map((band) => ({ ...band, tells: isPredicted }))
      : [],
    lines: lines.filter(Boolean),
    marks: leftOut.some((value) => value !== null) && marksOf(leftOut, findings),
    shades: [...closedShade(closed), ...shadesOf(findings)],
  });
  cutoff.show({
    grid: collection.grid,
    axis,
    seen,
    most: mostSeen(subject),
    move: (to) => move(subject, to),
  });
}

function marksOf(values, findings) {
  const cause = (k) => findings.find(({ excluded, slots }) => excluded && slots.includes(k));
  const text = (k) => titleOf(cause(k)).toLowerCase();
  return { name: "Left out", colour: "error", values, text };
}

function shadesOf(findings) {
  const shade = (name, colour, some, say) => ({
    name,
    colour,
    slots: new Set(some.flatMap(({ slots }) => slots)),
    text: (k) => say(some.find(({ slots }) => slots.includes(k))),
  });
  const exclusions = findings.filter(({ kind }) => kind === "exclusion");
  const doubts = findings.filter(({ excluded }) => !excluded);
  return [
    shade("Excluded", "phase", exclusions, () => "not learned from"),
    shade("In doubt", "warning", doubts, (doubt) => `${titleOf(doubt).toLowerCase()}, kept`),
  ].filter(({ slots }) => slots.size);
}

function move(subject, seen) {
  const { collection, id, isPresent } = subject;
  const cutoff = isUpToDate(subject, seen) ? null : collection.grid[seen - 1];
  const curve = cutoff === null ? null : id;
  go({ curve: isPresent ? NOW : curve, cutoff }, { replace: true });
}
