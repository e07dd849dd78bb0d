// A band's intervals, as a chart draws them.

import { percent } from "../words.js";

/** Return the intervals from the widest inwards, each edge passed through `convert`. */
export function nestedBands({ intervals }, colour, convert = (edge) => edge) {
  return intervals
    .toSorted((a, b) => b.level - a.level)
    .map(({ level, lower, upper }) => ({
      name: percent(level),
      colour,
      lower: convert(lower),
      upper: convert(upper),
    }));
}

export const widest = ({ intervals }) => intervals.reduce((a, b) => (b.level > a.level ? b : a));
