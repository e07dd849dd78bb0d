// How many readings a retraction would delete. Only the export lists readings, not slots.

import { collectionPath, request } from "../api.js";

const DAY_MS = 86_400_000;

/** `from` and `to` are on the series' clock, with no offset. */
export async function countReadings(name, { from, to }, signal) {
  const { settings, readings } = await request(collectionPath(name, "/export"), { signal });
  const [start, stop] = [from, to].map(asWritten);
  const isWithin = (time) =>
    settings.stamps === "end" ? start < time && time <= stop : start <= time && time < stop;
  // Converting is slow, and no offset moves a time by more than two days.
  const isNearAnEnd = (time) => [start, stop].some((end) => Math.abs(time - end) < 2 * DAY_MS);
  const onClock = settings.timezone && converterTo(settings.timezone);
  return readings.times.filter((stamp) => {
    const time = asWritten(stamp);
    return isWithin(onClock && OFFSET.test(stamp) && isNearAnEnd(time) ? onClock(stamp) : time);
  }).length;
}

const OFFSET = /(Z|[+-]\d\d:\d\d(:\d\d)?)$/;

/** What a stamp's own clock shows, in milliseconds as if that were UTC. */
const asWritten = (stamp) => Date.parse(`${stamp.replace(OFFSET, "")}Z`);

function converterTo(timeZone) {
  // Swedish writes dates as ISO 8601 does.
  const clock = new Intl.DateTimeFormat("sv", {
    timeZone,
    dateStyle: "short",
    timeStyle: "medium",
  });
  return (stamp) => {
    const moment = new Date(stamp);
    return asWritten(clock.format(moment).replace(" ", "T")) + moment.getUTCMilliseconds();
  };
}
