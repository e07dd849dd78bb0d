// The question of a new series' timezone. The browser's is suggested, and never taken unasked.

import { collectionPath, request } from "../api.js";
import { AS_READ } from "./questions.js";

export const ZONES = [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])];

/** Whether a dry run was of the first readings of a series that has no timezone of its own. */
export async function isFirstImport({ collection, period, created }, signal) {
  if (!period || created) return Boolean(period);
  const stored = await request(collectionPath(collection), { signal });
  return !stored.curve_count && !stored.timezone;
}

/** Return the question for a first import's report, or null if the file states its zone. */
export function timezoneQuestion({ timezone, warnings }) {
  if (timezone && !warnings.some(({ code }) => code === "timezone_assumed")) return null;
  const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return {
    option: "timezone",
    candidates: [...new Set([own, AS_READ, ...ZONES])],
    labels: {
      [own]: `${own}, as this browser is`,
      [AS_READ]: timezone
        ? `${timezone}, which fits the file's offsets`
        : "None: take the times as they are written",
    },
    detail: "Days, holidays and the age of the last reading follow the sensor's local clock.",
  };
}
