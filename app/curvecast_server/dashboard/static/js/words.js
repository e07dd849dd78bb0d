// Numbers as people read them.

const LOCALE = "en";

export const count = (number) => number.toLocaleString(LOCALE);

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const percent = (fraction, decimals = 1) => `${+(100 * fraction).toFixed(decimals)}%`;

export const capital = (text) => text[0].toUpperCase() + text.slice(1);

/** A timezone, which may be a bare offset such as "+01:00". */
export const zoneName = (zone) => zone.replace(/^(?=[+-])/, "UTC");

const LENGTHS = { year: 31_557_600, day: 86_400, hour: 3600, minute: 60 };

/** Seconds in the longest unit of which they make two, rounded down: "90 minutes", "3 days". */
export function duration(seconds) {
  const unit = Object.keys(LENGTHS).find((each) => seconds >= 2 * LENGTHS[each]) ?? "minute";
  return plural(Math.floor(seconds / LENGTHS[unit]), unit);
}

const STEP_UNITS = { s: "second", min: "minute", h: "hour", d: "day", mo: "month" };

/** A series' step, such as "15min" or "1h", as "every 15 minutes" or "every hour". */
export function every(step) {
  const [, number, unit] = step.match(/(\d+)(\D+)/);
  return `every ${number === "1" ? STEP_UNITS[unit] : plural(Number(number), STEP_UNITS[unit])}`;
}

/** Return a function that writes numbers finely enough to tell hundredths of `span` apart. */
export function numberWriter(span, { useGrouping = true } = {}) {
  const decimals = 2 - Math.floor(Math.log10(span || 1));
  const options =
    Math.abs(decimals) > 8
      ? { notation: "scientific", maximumSignificantDigits: 4 }
      : { maximumFractionDigits: Math.max(decimals, 0) };
  const { format } = new Intl.NumberFormat(LOCALE, {
    ...options,
    useGrouping,
    signDisplay: "negative",
  });
  return (number) => format(number).replace("-", "−");
}

/** The least and the greatest number in some lists, which may hold nulls. */
export function extent(lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (value === null) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : [0, 1];
}
