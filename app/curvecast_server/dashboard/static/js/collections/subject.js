// The curve that is being predicted, with what the page needs to know about it.
//
// A subject has its `collection`, `axis`, `id`, `title` and `values`; `known`, the number of grid
// points up to its last value; `history`, some other curves' values; the ids `previous` and `next`;
// `choices` for a list, or null for a calendar; and whether it `isCurrent`, a series' open period.

import { collectionPath, Problem, request } from "../api.js";
import { extent, numberWriter } from "../words.js";
import { axisOf } from "./axis.js";
import { periodOf, periodTitle, timestampIn } from "./periods.js";

const HISTORY_DRAWN = 28;
const VALUES_LISTED = 200_000;
const SEEN_BY_DEFAULT = 0.4;

/** The id that the URL's `curve` stands for: in a series, any date of a period will do. */
export function curveIdFor(collection, curve) {
  if (collection.kind !== "series") return curve;
  return curve ? periodOf(collection.period, curve) : collection.current_period;
}

export async function loadSubject(collection, curve, options) {
  const list = async (query) =>
    (await request(collectionPath(collection.name, "/curves"), { ...options, query })).curves;
  const load = collection.kind === "series" ? loadPeriod : loadCurve;
  const found = await load(collection, curve, list);
  const [low, high] = extent([found.values, ...found.history]);
  return {
    ...found,
    collection,
    axis: axisOf(collection),
    noun: collection.period ?? "curve",
    known: found.values.findLastIndex((value) => value !== null) + 1,
    write: numberWriter(high - low || Math.abs(high)),
  };
}

async function loadPeriod(collection, date, list) {
  const { period, grid, current_period: current } = collection;
  const id = curveIdFor(collection, date);
  if (!id)
    throw new Problem({ status: 404, detail: `“${date}” is not a date such as ${current}.` });
  const [upTo, from] = await Promise.all([
    list({ last: id, order: "newest", limit: HISTORY_DRAWN + 1 }),
    list({ first: id, limit: 2 }),
  ]);
  const earlier = upTo.filter((curve) => curve.id !== id).slice(0, HISTORY_DRAWN);
  return {
    id,
    title: periodTitle(period, id),
    values: upTo[0]?.id === id ? upTo[0].values : grid.map(() => null),
    times: grid.map((time) => timestampIn(period, id, time)),
    history: earlier.map((curve) => curve.values),
    previous: earlier[0]?.id,
    next: from.find((curve) => curve.id !== id)?.id ?? (id < current ? current : undefined),
    choices: period === "year" ? years(collection) : null,
    isCurrent: id === current,
  };
}

function years({ first_reading: first, current_period: current }) {
  const [start, end] = [first, current].map((date) => Number(date.slice(0, 4)));
  return Array.from({ length: end - start + 1 }, (_, k) => [`${end - k}-01-01`, `${end - k}`]);
}

async function loadCurve(collection, wanted, list) {
  const limit = Math.min(1000, Math.ceil(VALUES_LISTED / collection.grid.length));
  const curves = (await list({ order: "newest", limit })).reverse();
  const id = wanted ?? curves.at(-1).id;
  const unlisted = curves.some((curve) => curve.id === id) ? 0 : 1;
  if (unlisted) curves.unshift(...(await list({ first: id, last: id })));
  const at = curves.findIndex((curve) => curve.id === id);
  if (at < 0) {
    throw new Problem({ status: 404, detail: `“${collection.name}” has no curve “${id}”.` });
  }
  // A generated id means nothing to a reader; the curve's place in its file does.
  const label = ({ id }, k) =>
    id.startsWith("auto-") && k >= unlisted
      ? `Curve ${collection.curve_count - curves.length + k + 1}`
      : id;
  const stride = Math.ceil(curves.length / HISTORY_DRAWN);
  return {
    id,
    title: label(curves[at], at),
    values: curves[at].values,
    covariates: curves[at].covariates,
    history: curves.filter((_, k) => k !== at && k % stride === 0).map((curve) => curve.values),
    previous: curves[at - 1]?.id,
    next: curves[at + 1]?.id,
    choices: curves.map((curve, k) => [
      curve.id,
      label(curve, k) + (curve.group ? ` (${curve.group})` : ""),
    ]),
    isCurrent: false,
  };
}

/** The most grid points that can be seen while some are left to predict. */
export const mostSeen = ({ known, values }) => Math.min(known, values.length - 1);

/** How many grid points are seen, up to and with the cut-off. With none, an open curve shows all. */
export function seenAt(subject, cutoff) {
  const {
    collection: { grid },
    axis: { range },
    isCurrent,
    known,
    times,
  } = subject;
  const isOpen = isCurrent || (!times && known < grid.length);
  const last = cutoff ?? (isOpen ? range[1] : range[0] + SEEN_BY_DEFAULT * (range[1] - range[0]));
  return Math.min(Math.max(grid.findLastIndex((time) => time <= last) + 1, 1), mostSeen(subject));
}
