// The amplitude against the template, and the phase as time early or late.

import { Chart } from "../charts/chart.js";
import { lateness } from "../collections/axis.js";
import { byId } from "../dom.js";
import { without } from "../quality/placing.js";
import { nestedBands } from "./nested.js";
import { closedShade, closedSlots } from "./readings.js";

const amplitudeChart = new Chart(byId("amplitude-chart"), "Amplitude");
const phaseChart = new Chart(byId("phase-chart"), "Phase");
const TEMPLATE = { name: "Template", colour: "muted", width: 1.5, dashed: true };

export function showAlignedBands(subject, { answer, error }) {
  let absent = "Fitting…";
  if (answer || error)
    absent = error ? "No band; see the note above." : "Too little history for this band.";
  if (answer?.amplitude) drawAmplitude(subject, answer, closedSlots(answer));
  else amplitudeChart.say(absent);
  if (answer?.phase) drawPhase(subject, answer, closedSlots(answer));
  else phaseChart.say(absent);
}

function drawAmplitude(subject, { grid, amplitude }, closed) {
  const open = (values) => without(values, closed);
  amplitudeChart.draw({
    subject,
    x: grid,
    axis: subject.axis,
    write: subject.write,
    bands: nestedBands(amplitude, "amplitude", open),
    shades: closedShade(closed),
    lines: [
      { name: "Predicted", colour: "amplitude", width: 2, values: open(amplitude.point) },
      { ...TEMPLATE, values: open(amplitude.template) },
    ],
  });
}

function drawPhase(subject, { phase }, closed) {
  const { axis } = subject;
  const late = (times) => times.map((time, k) => (closed.has(k) ? null : time - phase.grid[k]));
  phaseChart.draw({
    subject,
    x: phase.grid,
    axis,
    write: (difference) => lateness(axis, difference),
    ySteps: axis.spanSteps,
    bands: nestedBands(phase, "phase", late),
    shades: closedShade(closed),
    lines: [
      { name: "Predicted", colour: "phase", width: 2, values: late(phase.point) },
      { ...TEMPLATE, values: late(phase.grid), tells: () => false },
    ],
  });
}
