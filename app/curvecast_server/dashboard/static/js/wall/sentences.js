// What the wall says of a sensor and of the fleet.

import { momentTitle } from "../collections/periods.js";
import { count, duration, numberWriter, percent, plural, zoneName } from "../words.js";
import { excess, isOutside } from "./sensors.js";

/** The service counts no further back. */
const LONGEST_RUN = 3;

export const TONES = {
  silent: "error",
  faulty: "error",
  high: "warning",
  low: "warning",
  ordinary: "good",
};

export function ofSensor(sensor) {
  const { status, value, lower, upper, outside, last_reading: last, age_seconds: age } = sensor;
  if (status === "pending") return "Not checked yet.";
  if (!last) return "It has no readings.";
  if (status === "silent") return `Last reading ${duration(age)} ago, on ${momentTitle(last)}.`;
  if (value === null) return "It has no complete value yet.";
  if (lower === null) {
    const fate = status === "faulty" ? "is left out as a fault" : "has no band";
    return `Last value ${numberWriter(Math.abs(value))(value)} ${fate}.`;
  }
  // Finely enough that a value just outside its band does not read as the band's edge.
  const width = upper - lower || Math.abs(value);
  const write = numberWriter(isOutside(sensor) ? Math.min(width, 50 * excess(sensor)) : width);
  const side = { high: "above", low: "below", ordinary: "within" }[status];
  const run = Math.abs(outside);
  const streak = run > 1 ? `: ${run}${run < LONGEST_RUN ? "" : " or more"} in a row` : "";
  const band = `its band of ${write(lower)} to ${write(upper)}`;
  return `Last value ${write(value)} is ${side} ${band}${streak}.`;
}

export function ofFleet({ unit, timezone }, total) {
  const clock = timezone
    ? `the fleet's timezone is ${zoneName(timezone)}`
    : "with no timezone, a time that has no offset is taken as UTC";
  return [plural(total, "sensor"), unit, clock].filter(Boolean).join(" · ");
}

export function ofChance(sensors, level) {
  const judged = sensors.filter((one) => isOutside(one) || one.status === "ordinary").length;
  const expected = Math.round(judged * (1 - level));
  const here = expected ? `: about ${count(expected)} of ${count(judged)}` : "";
  return (
    `Each last value is compared with the ${percent(level, 4)} band forecast before it came. ` +
    `By chance alone, ${percent(1 - level, 4)} of those with a band may be high or low${here}.`
  );
}

/** Whatever keeps the wall from being the whole fleet. */
export function ofListing({ sensors, total }, shown) {
  if (sensors.length < total) {
    return `Listed ${count(sensors.length)} of ${count(total)} so far. Worse ones may follow.`;
  }
  if (!total) return "This fleet has no sensors.";
  if (!shown) return "No sensor matches.";
  return shown < total ? `Showing ${count(shown)} of ${count(total)}.` : "";
}
