// The main chart: what was seen, the nested bands, the history, and what really happened.

import { go, view } from "../address.js";
import { Chart } from "../charts/chart.js";
import { mostSeen } from "../collections/subject.js";
import { byId } from "../dom.js";
import { Cutoff } from "./cutoff.js";
import { nestedBands } from "./nested.js";

const chart = new Chart(byId("forecast-chart"), "Forecast", { headroom: 28 });
const cutoff = new Cutoff(chart);

export function showValues(subject, seen, answer) {
  const { collection, axis, values, history, noun, write } = subject;
  // A prediction is drawn from the last value seen, and across the gaps before it.
  const isOpen = (k) => k >= seen - 1 || [k - 1, k, k + 1].some((near) => values[near] === null);
  const open = (list) => list.map((value, k) => (isOpen(k) ? value : null));
  const isPredicted = (k) => k >= seen || values[k] === null;
  const forecast = answer?.forecast;

  const others = collection.period ? `Earlier ${noun}s` : "Other curves";
  const lines = [
    {
      name: "Observed",
      colour: "observed",
      width: 2,
      values: values.map((v, k) => (k < seen ? v : null)),
    },
    forecast && {
      name: "Forecast",
      colour: "forecast",
      width: 2,
      values: open(forecast.point),
      tells: isPredicted,
    },
    subject.known > seen && {
      name: "What happened",
      colour: "actual",
      width: 1.5,
      values: values.map((value, k) => (k >= seen - 1 ? value : null)),
      tells: isPredicted,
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
  });
  cutoff.show({
    grid: collection.grid,
    axis,
    seen,
    most: mostSeen(subject),
    move: (to) => move(subject, to),
  });
}

function move({ collection, id, isCurrent, known }, seen) {
  const isLive = isCurrent && seen === known;
  go(isLive ? { curve: null, cutoff: null } : { curve: id, cutoff: collection.grid[seen - 1] }, {
    replace: true,
  });
}
