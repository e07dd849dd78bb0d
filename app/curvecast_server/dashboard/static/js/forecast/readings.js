// What became of each of the subject's values in an answer: observed, left out, or still to come.

import { isFault } from "../quality/kinds.js";
import { excludedSlots, placeAnswered, without } from "../quality/placing.js";

/**
 * Return `observed`, the values that the forecast rests on; `later`, those that it is judged by;
 * `leftOut`, the others; the set of `closed` slots; and `findings`, as known then and since.
 */
export function sortReadings({ collection, values, findings: since }, seen, answer) {
  const then = answer?.start ? placeAnswered(collection, answer) : [];
  // Until the service has answered, what is known today is the best guess at what it will drop.
  const dropped = excludedSlots((answer ? then : since).filter(isFault));
  const unjudged = excludedSlots(since);
  const isLeftOut = (k) => (k < seen ? dropped : unjudged).has(k);
  const where = (isWanted) => values.map((value, k) => (isWanted(k) ? value : null));
  const closed = closedSlots(answer);
  return {
    observed: where((k) => k < seen && !isLeftOut(k)),
    later: where((k) => k >= seen && !isLeftOut(k)),
    leftOut: where(isLeftOut),
    sound: without(values, unjudged),
    closed,
    findings: [...then, ...since],
  };
}

/** The slots that regularly have no reading. An answer's bands hold a filler there. */
export function closedSlots(answer) {
  const closed = answer?.closed ?? [];
  return new Set([...closed.keys()].filter((k) => closed[k]));
}

export const closedShade = (closed) =>
  closed.size
    ? [{ name: "Closed", colour: "history", slots: closed, text: () => "no forecast" }]
    : [];
