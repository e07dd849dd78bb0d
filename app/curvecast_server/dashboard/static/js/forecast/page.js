// The forecast's part of the page: asks for the bands that the view names, and has them drawn.

import { view } from "../address.js";
import { isPassing } from "../api.js";
import { seenAt } from "../collections/subject.js";
import { byId } from "../dom.js";
import { showAlignedBands } from "./aligned.js";
import { Answers } from "./answers.js";
import { showHeading } from "./heading.js";
import { showLandmarks } from "./landmarks.js";
import { showNotes } from "./notes.js";
import { showOptions } from "./options.js";
import { showValues } from "./values.js";

let subject = null;
let answers = null;
let outcome = {};

export function showForecast(next) {
  if (next !== subject) {
    // New readings for the same curve leave its bands up until the next are in.
    if (next.id !== subject?.id || next.collection.name !== subject.collection.name) outcome = {};
    if (String(next.collection.grid) !== String(subject?.collection.grid)) outcome = {};
    subject = next;
    answers?.close();
    answers = new Answers(subject, draw);
  }
  const seen = seenAt(subject, view.cutoff);
  showHeading(subject, seen);
  showOptions(subject);
  draw(outcome, false);
  answers.ask({ seen, level: view.level, coverage: view.coverage, group: view.group });
}

export function retryForecast() {
  if (outcome.error && isPassing(outcome.error)) showForecast(subject);
}

function draw(latest, isSettled) {
  outcome = latest;
  const seen = seenAt(subject, view.cutoff);
  byId("bands").ariaBusy = String(!isSettled);
  showValues(subject, seen, outcome.answer);
  showAlignedBands(subject, outcome);
  showLandmarks(subject, outcome);
  showNotes(subject, outcome);
}
