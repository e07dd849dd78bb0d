// How a collection's grid is written: as clock times, weekdays, dates or plain numbers.
//
// An axis has `label(time)`, `tick(time)` and `ticks(most)`, which a plain grid leaves to the
// chart; and for a difference of times, `span(difference)` and the `spanSteps` to tick it in.

import { numberWriter, plural } from "../words.js";
import { timestampIn } from "./periods.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH_STARTS = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const HOUR_STEPS = [1 / 60, 1 / 30, 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2, 3, 6, 12, 24, 48, 96];
const DAY_STEPS = [1, 2, 5, 10, 20, 30, 60, 90, 180];

export function axisOf({ period, grid }) {
  const range = [grid[0], grid.at(-1)];
  const step = grid[1] - grid[0];
  if (!period) {
    const finest = Math.min(...grid.slice(1).map((time, k) => time - grid[k]));
    // Not grouped, as a grid may well be of years.
    const write = numberWriter(Math.min(10 * finest, range[1] - range[0]), { useGrouping: false });
    return { range, label: write, tick: write, span: write };
  }
  return { range, ...{ day: dayAxis, week: weekAxis, year: yearAxis }[period](step) };
}

function dayAxis(step) {
  return {
    label: (hours) => clock(hours, step),
    tick: (hours) => clock(hours, 1),
    ticks: (most) => thin(multiples(24, 1), most),
    span: hoursAndMinutes,
    spanSteps: HOUR_STEPS,
  };
}

function weekAxis(step) {
  const day = (hours) => DAYS[Math.floor(Math.round(hours * 60) / 1440) % 7];
  return {
    label: (hours) => (step < 24 ? `${day(hours)} ${clock(hours, step)}` : day(hours)),
    tick: day,
    ticks: () => multiples(7, 24),
    span: hoursAndMinutes,
    spanSteps: HOUR_STEPS,
  };
}

function yearAxis(step) {
  const parts = (days) => timestampIn("year", "2001", days).split(/[-T]/);
  const month = (days) => MONTHS[parts(days)[1] - 1];
  const date = (days) => `${Number(parts(days)[2])} ${month(days)}`;
  return {
    label: (days) => (step < 1 ? `${date(days)} ${clock(24 * days, 1)}` : date(Math.round(days))),
    tick: month,
    ticks: (most) => thin(MONTH_STARTS, most),
    span: (days) => plural(Math.round(days), "day"),
    spanSteps: DAY_STEPS,
  };
}

/** The time of day, with seconds only where the grid has them. */
function clock(hours, step) {
  const fine = Math.round(step * 3600) % 60 !== 0;
  const seconds = fine ? Math.round(hours * 3600) : 60 * Math.round(hours * 60);
  return new Date(1000 * seconds).toISOString().slice(11, fine ? 19 : 16);
}

function hoursAndMinutes(hours) {
  const minutes = Math.round(hours * 60);
  if (minutes < 120 && minutes !== 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

const multiples = (length, step) => Array.from({ length }, (_, k) => k * step);

function thin(ticks, most) {
  const stride = [1, 2, 3, 4].find((each) => ticks.length / each <= most) ?? 6;
  return ticks.filter((_, k) => k % stride === 0);
}

/** A difference of times in words: "20 min late", "3 days early" or "on time". */
export function lateness(axis, difference) {
  const size = axis.span(Math.abs(difference));
  return size === axis.span(0) ? "on time" : `${size} ${difference > 0 ? "late" : "early"}`;
}
