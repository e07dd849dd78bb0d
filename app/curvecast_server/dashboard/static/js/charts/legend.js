// A chart's legend, and the values under its cursor.

import { element } from "../dom.js";
import { SHADE_OPACITY } from "./overlays.js";
import { BAND_OPACITY, FAINT_OPACITY } from "./plot.js";

export function legendOf({ faint, bands, lines, marks, shades = [] }) {
  const entry = (mark, name) => element("span", {}, mark, name);
  return [
    ...lines.map((line) => entry(lineMark(line), line.name)),
    ...bands.map((band, depth) => entry(bandMark(band, depth), band.name)),
    ...(faint?.curves.length ? [entry(mark("history", "", 2.5 * FAINT_OPACITY), faint.name)] : []),
    ...(marks ? [entry(cross(marks), marks.name)] : []),
    ...shades.map((shade) => entry(shadeMark(shade), shade.name)),
  ];
}

export function readingsAt({ x, axis, label, write, bands, lines, marks, shades = [] }, k) {
  const row = (mark, name, text) => element("div", {}, mark, `${name} `, element("b", {}, text));
  const tells = (layer, values) => values[k] !== null && (layer.tells?.(k) ?? true);
  const between = ({ lower, upper }) => `${write(lower[k])} to ${write(upper[k])}`;
  return [
    element("strong", {}, label?.(k) ?? axis.label(x[k])),
    ...lines.map(
      (line) => tells(line, line.values) && row(lineMark(line), line.name, write(line.values[k])),
    ),
    ...bands.map(
      (band, depth) =>
        tells(band, band.lower) && row(bandMark(band, depth), band.name, between(band)),
    ),
    marks &&
      marks.values[k] !== null &&
      row(cross(marks), marks.name, `${write(marks.values[k])} (${marks.text(k)})`),
    ...shades.map(
      (shade) => shade.slots.has(k) && row(shadeMark(shade), shade.name, shade.text(k)),
    ),
  ].filter(Boolean);
}

const lineMark = ({ colour, dashed }) => mark(colour, dashed ? "dashed" : "", 1);

const cross = ({ colour }) => mark(colour, "cross", 1);

const shadeMark = ({ colour }) => mark(colour, "area", 2 * SHADE_OPACITY);

// An inner band is painted over those outside it.
const bandMark = ({ colour }, depth) => mark(colour, "area", 1 - (1 - BAND_OPACITY) ** (depth + 1));

function mark(colour, kind, opacity) {
  const made = element("span", { className: `swatch ${kind}` });
  Object.assign(made.style, { color: `var(--${colour})`, opacity });
  return made;
}
