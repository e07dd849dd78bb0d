// Changing a series' settings, exclusions and readings. Each resolves to a sentence on what it did.

import { collectionPath, request } from "../api.js";
import { momentTitle } from "../collections/periods.js";
import { plural } from "../words.js";

export const stretchTitle = ({ from, to }) => `from ${momentTitle(from)} up to ${momentTitle(to)}`;

export async function configure(name, json) {
  await patch(name, json);
  const settings = Object.entries(json).map(([key, to]) => (to ? `${key}=${to}` : `no ${key}`));
  return `The series now has ${settings.join(" and ")}.`;
}

export async function exclude(name, exclusion) {
  await changeExclusions(name, (all) => [...all.filter(isNot(exclusion)), exclusion]);
  return `Nothing is learned ${stretchTitle(exclusion)}.`;
}

export async function removeExclusion(name, exclusion) {
  await changeExclusions(name, (all) => all.filter(isNot(exclusion)));
  return "The exclusion is removed.";
}

export async function retract(name, { from, to }) {
  return `Retracted ${plural(await deleteReadings(name, { from, to }), "reading")}.`;
}

/** How many readings a retraction would delete. */
export const countReadings = (name, { from, to }, signal) =>
  deleteReadings(name, { from, to, dry_run: true }, signal);

async function deleteReadings(name, query, signal) {
  const path = collectionPath(name, "/readings");
  return (await request(path, { method: "DELETE", query, signal })).deleted;
}

/** Why a change failed, in words for whoever tried it. */
export const reasonOf = ({ code, message }) =>
  code === "read_only_key" ? "Your key may only read. This needs one that may write." : message;

const patch = (name, json) => request(collectionPath(name), { method: "PATCH", json });

const isNot = (one) => (other) => ["from", "to", "note"].some((key) => one[key] !== other[key]);

// A change replaces the whole list, so it starts from what is stored, not from what the page shows.
async function changeExclusions(name, change) {
  const { exclusions } = await request(collectionPath(name));
  await patch(name, { exclusions: change(exclusions) });
}
