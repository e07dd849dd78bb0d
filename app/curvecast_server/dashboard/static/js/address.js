// What is being looked at. All of it is in the URL, so a view can be shared.

/** As a series' `curve`: the period that holds the present moment, by the service's clock. */
export const NOW = "now";

const DEFAULTS = {
  collection: null,
  curve: null,
  cutoff: null,
  level: 0.9,
  coverage: "pointwise",
  group: null,
  capacity: null,
  side: "above",
};

// Browsers limit how often a page may rewrite its URL, and a drag would pass that limit.
const QUIET_MS = 200;

const listeners = [];
let timer;

export let view = read();

export const onChange = (listener) => listeners.push(listener);

/** Change some fields of the view. Going to another curve or collection can be undone by Back. */
export function go(changes, { replace = false } = {}) {
  const before = view;
  view = { ...view, ...changes };
  const moved = view.collection !== before.collection || view.curve !== before.curve;
  clearTimeout(timer);
  if (moved && !replace) {
    history.replaceState(null, "", write(before));
    history.pushState(null, "", write(view));
  } else {
    timer = setTimeout(() => history.replaceState(null, "", write(view)), QUIET_MS);
  }
  listeners.forEach((listener) => listener());
}

/** Go to a collection, keeping only the choices that suit any. */
export function goToCollection(collection, changes = {}) {
  go({ collection, curve: null, cutoff: null, group: null, capacity: null, ...changes });
}

function read() {
  const query = new URLSearchParams(location.search);
  const [cutoff, level, capacity] = ["cutoff", "level", "capacity"].map((name) =>
    Number(query.get(name) || NaN),
  );
  return {
    collection: query.get("collection") || null,
    curve: query.get("curve") || null,
    cutoff: Number.isFinite(cutoff) ? cutoff : null,
    level: level > 0 && level < 1 ? level : DEFAULTS.level,
    coverage: query.get("coverage") === "simultaneous" ? "simultaneous" : DEFAULTS.coverage,
    group: query.get("group") || null,
    capacity: Math.abs(capacity) <= 1e100 ? capacity : null,
    side: query.get("side") === "below" ? "below" : DEFAULTS.side,
  };
}

function write(fields) {
  const chosen = Object.entries(fields).filter(([name, value]) => value !== DEFAULTS[name]);
  return `?${new URLSearchParams(chosen)}`;
}

addEventListener("popstate", () => {
  clearTimeout(timer);
  view = read();
  listeners.forEach((listener) => listener());
});
