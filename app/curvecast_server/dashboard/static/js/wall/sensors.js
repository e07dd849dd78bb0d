// A fleet's sensors: listing them, ranking them and searching them.

import { fleetPath, request } from "../api.js";

/** The worst first. */
export const STATUSES = ["silent", "faulty", "high", "low", "pending", "learning", "ordinary"];

/** The service works on a fleet's request for 25 seconds. One that hangs must not stop the wall. */
export const PATIENCE_MS = 90_000;

const [FIRST_PAGE, GROWN_PAGE, LARGEST_PAGE] = [12, 200, 1000];
const alphabet = new Intl.Collator("en", { numeric: true });

/** Each sensor may need a fit, so `onProgress(sensors, total)` has them come in small pages. */
export async function listSensors(fleet, level, options, onProgress) {
  // A sensor that joins between two pages pushes another onto both.
  const found = new Map();
  for (let offset = 0; ; ) {
    const limit = onProgress ? Math.min(FIRST_PAGE + offset, GROWN_PAGE) : LARGEST_PAGE;
    const { sensors, total } = await request(fleetPath(fleet, "/sensors"), {
      ...options,
      query: { level, offset, limit },
      timeout: PATIENCE_MS,
    });
    for (const sensor of sensors) found.set(sensor.sensor, sensor);
    offset += limit;
    const ranked = [...found.values()].sort(worseFirst);
    if (offset >= total) return ranked;
    onProgress?.(ranked, total);
  }
}

export const isOutside = ({ status }) => status === "high" || status === "low";

/** How far the last value is beyond its band. */
export const excess = ({ value, lower, upper }) => Math.max(value - upper, lower - value);

function worseFirst(a, b) {
  const [first, second] = [a, b].map(severity);
  const k = first.findIndex((number, at) => number !== second[at]);
  return k < 0 ? alphabet.compare(a.sensor, b.sensor) : second[k] - first[k];
}

/** Numbers to compare in turn. High and low rank together; of silences, a new one is the news. */
function severity(sensor) {
  const { status, outside, lower, upper, age_seconds: age } = sensor;
  if (isOutside(sensor)) {
    return [-STATUSES.indexOf("high"), Math.abs(outside), excess(sensor) / (upper - lower)];
  }
  // Ages are read one after another, so it is the times that tie.
  const since = status === "silent" && age !== null ? Date.parse(sensor.last_reading) : -Infinity;
  return [-STATUSES.indexOf(status), since, 0];
}

/** Return the sensors whose labels hold every word, whatever the case and accents. */
export function matching(sensors, search) {
  const words = plain(search).split(/\s+/).filter(Boolean);
  if (!words.length) return sensors;
  return sensors.filter(({ sensor }) => words.every((word) => plain(sensor).includes(word)));
}

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
