// The title, and the controls that pick a date or a curve.

import { go, view } from "../address.js";
import { momentTitle, periodOf } from "../collections/periods.js";
import { isUpToDate } from "../collections/subject.js";
import { byId, offer } from "../dom.js";
import { capital, every, plural, zoneName } from "../words.js";

export function showHeading(subject, seen) {
  const { collection, id, title, noun, choices } = subject;
  const isSeries = collection.kind === "series";
  document.title = `${title} · ${collection.name} · curvecast`;
  byId("title").textContent = title;
  byId("summary").textContent = summary(subject);
  byId("unit").textContent = collection.unit;

  // The cut-off comes along, so that the curves can be compared at the same moment.
  const cutoff = seen ? collection.grid[seen - 1] : view.cutoff;
  const goLive = () => go({ curve: null, cutoff: null });
  const pick = (curve) => (curve === collection.current_period ? goLive() : go({ curve, cutoff }));
  for (const side of ["previous", "next"]) {
    Object.assign(byId(side), {
      ariaLabel: `${capital(side)} ${noun}`,
      disabled: !subject[side],
      onclick: () => pick(subject[side]),
    });
  }
  Object.assign(byId("go-live"), {
    hidden: !isSeries,
    disabled: isUpToDate(subject, seen) && !view.curve,
    onclick: goLive,
  });

  const [list, calendar] = [byId("curve"), byId("date")];
  list.hidden = !choices;
  calendar.hidden = Boolean(choices);
  if (choices) {
    list.ariaLabel = capital(noun);
    list.onchange = () => pick(list.value);
    offer(list, choices, id);
  } else {
    showCalendar(calendar, subject, pick);
  }
}

function showCalendar(calendar, { collection, id }, pick) {
  const { period, first_reading: first, last_reading: last, current_period: current } = collection;
  const limits = {
    min: periodOf(period, first.slice(0, 10)),
    max: [last.slice(0, 10), current, id].sort()[2],
  };
  // Any write, even of the same text, would undo a date that is half typed.
  for (const [name, date] of Object.entries(limits))
    if (calendar[name] !== date) calendar[name] = date;
  if (document.activeElement !== calendar) calendar.value = id;
  calendar.onchange = () => calendar.validity.valid && pick(periodOf(period, calendar.value));
  calendar.onblur = () => (calendar.value = id);
}

function summary({ collection, noun }) {
  const { history_count: curves, grid, step, timezone, last_reading: last } = collection;
  const history = `${plural(curves, noun)} of history`;
  if (!step) return `${history} · ${plural(grid.length, "point")} each`;
  const clock = timezone ? `times in ${zoneName(timezone)}` : "times as they were written";
  return `${history} · a value ${every(step)} · last reading ${momentTitle(last)} · ${clock}`;
}
