// Whether the feed is live, or else how long it has been silent.

import { go, NOW } from "../address.js";
import { momentTitle } from "../collections/periods.js";
import { byId } from "../dom.js";
import { duration } from "../words.js";

// A clock with no timezone is read as UTC, which the furthest zone is this far ahead of.
const FURTHEST_AHEAD_SECONDS = 14 * 3600;

/** `isUpToDate`: the view is of all that is known, and no replay. */
export function showFreshness(subject, isUpToDate) {
  const { quality, collection, id, isPresent, noun } = subject;
  const isSilent = Boolean(quality?.overdue) && isUpToDate;
  const isReplay = id <= collection.current_period || isPresent;
  const [text, tone] = isUpToDate ? feed(quality) : [isReplay ? "Replay" : "Not yet begun", ""];
  Object.assign(byId("mode"), { hidden: !quality, textContent: text, className: `badge ${tone}` });
  byId("silence").hidden = !isSilent;
  if (!isSilent) return;
  const { last_reading: last } = quality;
  const sentences = [
    `No reading has come since ${momentTitle(last)}.`,
    !collection.timezone && /(Z|\+00:00)$/.test(last) && "With no timezone, that is taken as UTC.",
    !isPresent && "This is the forecast as it stood then.",
  ];
  byId("silence-text").textContent = sentences.filter(Boolean).join(" ");
  Object.assign(byId("go-present"), {
    hidden: isPresent,
    textContent: noun === "day" ? "Forecast today" : `Forecast this ${noun}`,
  });
}

function feed({ overdue, age_seconds: age, last_reading: last }) {
  if (overdue) return [`Last reading ${duration(age)} ago`, "warning"];
  // The service gives a reading from the future the age 0.
  const ahead = age > 0 ? 0 : (Date.parse(last) - Date.now()) / 1000;
  if (ahead > FURTHEST_AHEAD_SECONDS) return [`Last reading ${duration(ahead)} ahead`, "warning"];
  return ["Live", "good"];
}

byId("go-present").onclick = () => go({ curve: NOW, cutoff: null });
