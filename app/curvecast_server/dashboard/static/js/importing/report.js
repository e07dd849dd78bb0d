// An import's report, in words.

import { element, note } from "../dom.js";
import { hasOptions, labelOf } from "../quality/kinds.js";
import { count, every, plural } from "../words.js";
import { LAYOUTS } from "./questions.js";

const DELIMITERS = { ",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces" };

const AGGREGATIONS = {
  sum: "added up in each slot",
  count: "counted in each slot",
  difference: "what a meter rose by",
};

const quoted = (text) => `“${text}”`;
const listed = (...parts) => parts.filter(Boolean).join(", ");

/** Whether an import would replace what is stored, beyond a correction of a few readings. */
export const overwrites = ({ warnings, period, replaced }) =>
  warnings.some(({ code }) => code === "overwrites") || (!period && replaced > 0);

/** `follow(options)` is called when the user takes a warning's advice. */
export function describe(report, follow) {
  const facts = Object.entries({
    File: file(report),
    Layout: LAYOUTS[report.layout],
    Times: times(report),
    Values: listed(
      report.value && quoted(report.value),
      report.decimal === "," && "with a decimal comma",
    ),
    Readings: report.period && readings(report),
    Covariates: report.covariates.map(quoted).join(", "),
    Names: report.id && quoted(report.id),
    Groups: report.group && quoted(report.group),
    Rows: rows(report),
    Curves: curves(report),
    History: history(report),
  }).filter(([, text]) => text);
  return [
    element(
      "dl",
      {},
      ...facts.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]),
    ),
    ...(report.created ? [] : [merging(report)]),
    ...report.warnings.map((warning) => caution(warning, follow)),
  ];
}

function caution(warning, follow) {
  const { code, message, options } = warning;
  if (code === "overwrites") return note("error", "This cannot be undone.", message);
  if (!hasOptions(warning)) return note("warning", "", message);
  const properties = { type: "button", className: "small", onclick: () => follow(options) };
  return note("warning", "", message, element("button", properties, labelOf(options)));
}

function readings({ aggregation, stamps, absent }) {
  return listed(
    AGGREGATIONS[aggregation],
    stamps === "end" && "stamped at the end of their interval",
    absent === "zero" && "zero where there is none",
  );
}

function file({ format, compression, encoding, delimiter, sheet }) {
  const separated = delimiter && `separated by ${DELIMITERS[delimiter] ?? quoted(delimiter)}`;
  return listed(format, compression, encoding, separated, sheet && `sheet ${quoted(sheet)}`);
}

function times({ time, dayfirst, period, timezone }) {
  return listed(
    time.map(quoted).join(" and "),
    dayfirst !== null && `${dayfirst ? "day" : "month"} first`,
    period && (timezone ? `in ${timezone}` : "as written, with no timezone"),
  );
}

function rows({ rows_read: read, rows_merged: merged, skipped }) {
  const reasons = Object.entries(skipped).filter(([, number]) => number);
  return listed(
    `${count(read)} read`,
    merged && `${count(merged)} merged as repeats`,
    ...reasons.map(
      ([reason, number]) => `${count(number)} skipped (${reason.replaceAll("_", " ")})`,
    ),
  );
}

function curves({ curves_read: read, period, grid_points: points, step, unfinished_period: open }) {
  return listed(
    `${plural(read, period ?? "curve")} of ${plural(points, "point")}`,
    step && `one ${every(step)}`,
    open && "the last unfinished",
  );
}

function history({ curves_usable: usable, curves_left_out: leftOut, gaps_filled: filled, period }) {
  return listed(
    `${count(usable)} to learn from`,
    leftOut && `${count(leftOut)} left out for long gaps${period ? " or faults" : ""}`,
    filled && `${plural(filled, "missing point")} filled`,
  );
}

function merging({ collection, period, changed, added, replaced }) {
  const rest = changed ? "only its settings or covariates" : "nothing";
  const effect =
    added || replaced
      ? `Importing adds ${plural(added, period ? "reading" : "curve")} to it and replaces ${count(replaced)}.`
      : `It holds all of this file, so importing changes ${rest}.`;
  return note(replaced ? "warning" : "", `${quoted(collection)} exists already.`, effect);
}
