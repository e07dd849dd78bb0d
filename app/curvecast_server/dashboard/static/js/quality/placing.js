// Which slots of a period the findings are about.
//
// A finding's readings need not fill its stretch: two spikes a day apart are one finding. For the
// period on show, the service is therefore asked which of its values are at fault.

import { lengthOf, slotsWithin, timestampIn } from "../collections/periods.js";
import { fromValues } from "../collections/predicting.js";
import { isFault } from "./kinds.js";

/** Return the faults, doubts and exclusions that reach into a period, each with its `slots`. */
export function place(collection, id, findings) {
  return findings
    .filter((finding) => isFault(finding) || finding.kind === "exclusion")
    .map((finding) => ({ ...finding, slots: slotsWithin(collection, id, finding) }))
    .filter(({ slots }) => slots.length);
}

/** As `place`, for the findings of an answer, where a fault holds only what it left unobserved. */
export function placeAnswered(collection, { start, findings, observed }) {
  return place(collection, start, findings ?? []).map((finding) =>
    isFault(finding) && finding.excluded
      ? { ...finding, slots: finding.slots.filter((k) => observed[k] === null) }
      : finding,
  );
}

/** As `place`, but a fault keeps only the slots in which the whole period's screening finds it. */
export async function placeExactly(curve, findings, options) {
  const { collection, id, values } = curve;
  const placed = place(collection, id, findings);
  if (!placed.some((finding) => isFault(finding) && finding.slots.length > 1)) return placed;
  const fields = { levels: [0.5], bands: ["forecast"] };
  // With too little history there is no answer, and whole stretches must do.
  const answer = await fromValues(curve, values.length, fields, options).catch(() =>
    options.signal.throwIfAborted(),
  );
  const exact = answer?.start === id ? placeAnswered(collection, answer) : [];
  return placed.map((finding) => narrowed(finding, curve, placed, exact));
}

function narrowed(finding, { collection: { period }, id, values }, placed, exact) {
  const slotsOf = (findings, excluded) =>
    new Set(
      findings
        .filter((other) => other.kind === finding.kind && other.excluded === excluded)
        .flatMap(({ slots }) => slots),
    );
  const [same, opposite] = [finding.excluded, !finding.excluded].map((is) => slotsOf(exact, is));
  const found = same.size ? same : opposite;
  if (!found.size || !isFault(finding)) return finding;
  // A finding begins and ends with one of its readings.
  const [start, stop] = [0, lengthOf(period)].map((time) => timestampIn(period, id, time));
  if (finding.from.slice(0, 19) >= start) found.add(finding.slots[0]);
  if (finding.to.slice(0, 19) <= stop) found.add(finding.slots.at(-1));
  // Hindsight finds more of an outage than its own period could, and what it adds has that value.
  const faulty = new Set([...slotsOf(exact, true)].map((k) => values[k]));
  const doubted = slotsOf(placed, false);
  const isAlike = (k) => finding.excluded && faulty.has(values[k]) && !doubted.has(k);
  const slots = finding.slots.filter((k) => found.has(k) || isAlike(k));
  return slots.length ? { ...finding, slots } : finding;
}

export function excludedSlots(placed) {
  return new Set(placed.filter(({ excluded }) => excluded).flatMap(({ slots }) => slots));
}

/** Return values with null in a set of slots. */
export const without = (values, slots) => values.map((value, k) => (slots.has(k) ? null : value));
