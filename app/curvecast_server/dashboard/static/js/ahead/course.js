// An answer laid out on one time axis, which runs on past the end of its period.
//
// The first columns are the period's slots. The `later` ones are real moments, so an hour that the
// clock skips is left out, and one that it repeats comes twice.

import { lengthOf, periodAfter } from "../collections/periods.js";

const ROUNDING = 1e-6;

/**
 * Return `x`, `stamps`, and an answer's `observed`, `closed`, `forecast` and covariates' `effect`,
 * each for all columns; and `later`, with the `time` in grid units, the period's `id` and the
 * `slot` of each later one.
 */
export function courseOf({ period, grid }, answer) {
  const { start, ahead, observed, closed, forecast, timestamps = [], until = Infinity } = answer;
  const { forecast: effect, ahead: effectAhead } = answer.covariate_effect ?? {};
  if (!ahead) return { x: grid, stamps: timestamps, later: [], observed, closed, forecast, effect };
  const [length, step] = [lengthOf(period), grid[1] - grid[0]];
  const slotAt = (time) => firstFrom(grid, time - ROUNDING);
  const points = [...ahead.grid.keys()];
  const beyond = points.filter((j) => ahead.grid[j] >= length && ahead.grid[j] < until);
  const ids = [];
  const later = beyond.map((j) => {
    const [time, count] = [ahead.grid[j], Math.floor(ahead.grid[j] / length)];
    ids[count] ??= periodAfter(period, start, count);
    return { time, id: ids[count], slot: slotAt(time - count * length) };
  });
  const isEven = hoursOfSlot({ period, grid }) <= 1 + ROUNDING;
  const runOn = (own, onward) => [...own, ...beyond.map((j) => onward[j])];
  // A simultaneous band holds only as a whole, so `ahead` has the rest of the period too.
  const rest = points.filter((j) => ahead.grid[j] < length).map((j) => [slotAt(ahead.grid[j]), j]);
  const joined = (own, onward) => {
    const all = runOn(own, onward);
    for (const [k, j] of rest) all[k] = onward[j];
    return all;
  };
  return {
    x: [...grid, ...later.map(({ time }, k) => (isEven ? later[0].time + k * step : time))],
    stamps: runOn(timestamps, ahead.timestamps),
    later,
    observed: [...observed, ...later.map(() => null)],
    closed: runOn(closed ?? grid.map(() => false), ahead.closed ?? []),
    effect: effect && joined(effect, effectAhead),
    forecast: {
      point: joined(forecast.point, ahead.point),
      intervals: forecast.intervals.map(({ level, lower, upper }, k) => ({
        level,
        lower: joined(lower, ahead.intervals[k].lower),
        upper: joined(upper, ahead.intervals[k].upper),
      })),
    },
  };
}

/** The slots of a period that the clock skips. Each has the timestamp of the next. */
export const skippedSlots = ({ stamps }) =>
  new Set([...stamps.keys()].filter((k) => stamps[k] === stamps[k + 1]));

/** The last slot of a period that the clock repeats, or −1. Its timestamp is of the first pass. */
export function lastRepeatedSlot(collection, stamps) {
  const hours = hoursOfSlot(collection);
  const lasts = (k) => (Date.parse(stamps[k + 1]) - Date.parse(stamps[k])) / 3_600_000;
  const isLeapDay = (k) => lasts(k) >= 24;
  if (hours > 1 + ROUNDING) return -1;
  return stamps.findIndex((_, k) => lasts(k) > hours + ROUNDING && !isLeapDay(k));
}

/** Slots of over an hour follow the clock, whatever it does. */
const hoursOfSlot = ({ period, grid }) => (grid[1] - grid[0]) * (period === "year" ? 24 : 1);

/** The index of the first of some rising numbers that is at least `least`. */
function firstFrom(numbers, least) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
