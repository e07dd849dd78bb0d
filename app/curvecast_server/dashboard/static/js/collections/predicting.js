// Asking for the rest of a curve. `fields` are those of a prediction; `options`, of the request.

import { collectionPath, request } from "../api.js";
import { lengthOf, timestampIn } from "./periods.js";

/** Forecast a series from its stored readings, at the moment `asOf` or else at its last. */
export function fromReadings({ name }, asOf, fields, options) {
  const query = Object.entries({ ...fields, as_of: asOf }).filter(([, value]) => value !== null);
  return request(collectionPath(name, "/forecast"), { ...options, query });
}

/** Predict from a curve's first `seen` values. */
export function fromValues({ collection, id, values, covariates }, seen, fields, options) {
  const { name, period, grid, aggregation, stamps } = collection;
  // Sent back as readings, a meter's rises would be differenced again, and each count be one event.
  if (aggregation === "count" || aggregation === "difference")
    return fromReadings(collection, momentAfter(collection, id, seen), fields, options);
  // With nothing seen, one empty slot still tells a series which period is meant.
  const sent = (list) => list.slice(0, Math.max(seen, 1));
  const times = stamps === "end" ? [...grid.slice(1), lengthOf(period)] : grid;
  const observation = {
    values: sent(values),
    times: period ? sent(times).map((time) => timestampIn(period, id, time)) : undefined,
  };
  const json = { observation, covariates, ...fields };
  return request(collectionPath(name, "/predictions"), { ...options, json });
}

/** The moment of a period at which `seen` slots are whole, and no later one is. */
function momentAfter({ period, grid, aggregation, stamps }, id, seen) {
  const edge = timestampIn(period, id, grid[seen] ?? lengthOf(period));
  const isTooLate = seen === grid.length || (seen && stamps === "start" && aggregation !== "count");
  return isTooLate ? new Date(Date.parse(`${edge}Z`) - 1).toISOString().slice(0, -1) : edge;
}
