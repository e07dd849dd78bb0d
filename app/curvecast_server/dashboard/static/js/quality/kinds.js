// The kinds of finding, and their advice, in words.

import { capital } from "../words.js";

const FAULTS = {
  spike: "Spike",
  outage: "Outage",
  stuck: "Stuck value",
  no_data_code: "No-data code",
};
const OTHERS = {
  spacing_change: "Change of spacing",
  level_shift: "Change of level",
  future_reading: "Dated in the future",
  cumulative: "Cumulative meter",
};

/** Whether it is about particular readings, which may be faulty or only in doubt. */
export const isFault = ({ kind }) => Object.hasOwn(FAULTS, kind);

export const titleOf = ({ kind }) =>
  FAULTS[kind] ?? OTHERS[kind] ?? capital(kind.replaceAll("_", " "));

export const hasOptions = ({ options }) => Object.keys(options ?? {}).length > 0;

/** The label of a button that follows advice, such as "Set absent=zero". */
export const labelOf = (options) =>
  `Set ${Object.entries(options)
    .map((option) => option.join("="))
    .join(", ")}`;
