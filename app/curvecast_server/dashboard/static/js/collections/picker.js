// The list in the masthead: collections and fleets, with a fleet's sensors left to its wall.

import { goToCollection, view } from "../address.js";
import { byId, element, fill } from "../dom.js";
import { listAll, listNames } from "./names.js";

// No name has a slash.
const FLEET = "fleet/";
/** A sensor's collection is named after this much of its fleet's name, and a colon. */
const PREFIX_LENGTH = 44;

const picker = byId("collection");
let known = new Set();
let fleets = [];
/** Collections that are no sensors, and those that by their names may be. */
let [own, doubtful] = [[], []];

const prefixOf = (name) => name.slice(0, Math.max(name.lastIndexOf(":"), 0));
const fleetsOf = (prefix) => fleets.filter(({ name }) => name.slice(0, PREFIX_LENGTH) === prefix);

/** List them anew, unless the one that the view names is known. */
export async function loadChoices(options) {
  if (known.has(view.collection ?? FLEET + view.fleet)) return;
  const [names, listed] = await Promise.all([listNames(options), listAll("fleets", options)]);
  fleets = listed;
  known = new Set([...names, ...fleets.map(({ name }) => FLEET + name)]);
  const counts = new Map();
  for (const prefix of names.map(prefixOf)) counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  const sensorCount = (prefix) => fleetsOf(prefix).reduce((sum, one) => sum + one.sensor_count, 0);
  own = names.filter((name) => !sensorCount(prefixOf(name)));
  // Anyone may give a collection such a name, and it must not be lost among the sensors.
  doubtful = names.filter((name) => {
    const sensors = sensorCount(prefixOf(name));
    return sensors && sensors < counts.get(prefixOf(name));
  });
}

/** The view to start with, if there is anything to show. */
export function firstChoice() {
  if (own.length) return { collection: own[0] };
  return fleets.length ? { fleet: fleets[0].name } : null;
}

/** The fleet from which the collection on show was reached, or else of which it is a sensor. */
export function fleetOfView() {
  if (view.fleet) return view.fleet;
  const owners = fleetsOf(prefixOf(view.collection));
  const isSensor = !own.includes(view.collection) && !doubtful.includes(view.collection);
  return isSensor && owners.length === 1 ? owners[0].name : null;
}

export function showChoices() {
  const options = (names, lead = "") =>
    [...new Set(names)].filter(Boolean).map((name) => new Option(name, lead + name));
  const group = (label, members) => members.length && element("optgroup", { label }, ...members);
  const unlisted = doubtful.includes(view.collection) ? null : view.collection;
  const children = [
    ...options([...own, unlisted]),
    group("Fleets", options([...fleets.map(({ name }) => name), view.fleet], FLEET)),
    group("Named after a fleet", options(doubtful)),
  ];
  fill(picker, children.filter(Boolean));
  picker.value = view.collection ?? FLEET + view.fleet;
  picker.hidden = !known.size;
}

picker.onchange = () => {
  const { value } = picker;
  if (value.startsWith(FLEET)) goToCollection(null, { fleet: value.slice(FLEET.length) });
  else goToCollection(value);
};
