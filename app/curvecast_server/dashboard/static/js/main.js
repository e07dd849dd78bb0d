// Loads what the URL names, shows it, and keeps it fresh.

import { go, goToCollection, onChange, view } from "./address.js";
import { collectionPath, isPassing, Problem, request } from "./api.js";
import { planBacktest } from "./backtest/panel.js";
import { listNames } from "./collections/names.js";
import { isNamedBy, loadState, loadSubject } from "./collections/subject.js";
import { byId, offer } from "./dom.js";
import { refreshForecast, showForecast } from "./forecast/page.js";
import { offerImport } from "./importing/dialog.js";
import { offerChanges, showQuality } from "./quality/card.js";
import { showEmpty, showFailure, showOffline, showScreen } from "./screens.js";

const POLL_MS = 5000;

let names = [];
let subject = null;
let loading = null;
let isLockedOut = false;

/** Follow the view. A change of cut-off or options needs nothing loaded. */
function follow() {
  if (subject?.collection.name === view.collection && isNamedBy(subject, view.curve)) {
    loading?.abort();
    show();
  } else {
    load();
  }
}

function show() {
  showScreen("view");
  offerNames();
  showForecast(subject);
  showQuality(subject);
  planBacktest(subject);
}

function offerNames() {
  const all = new Set([...names, view.collection].filter(Boolean));
  offer(
    byId("collection"),
    [...all].map((name) => [name, name]),
    view.collection,
  );
  byId("collection").hidden = !names.length;
}

/** In the `background`, a passing fault leaves the page as it is. */
async function load({ background = false } = {}) {
  loading?.abort();
  isLockedOut = false;
  const mine = (loading = new AbortController());
  if (!background) {
    byId("bands").ariaBusy = "true";
    if (subject?.collection.name !== view.collection) showScreen("loading");
  }
  try {
    await fetchAndShow({ background, signal: mine.signal });
  } catch (error) {
    if (mine.signal.aborted) return;
    if (!(error instanceof Problem)) reportError(error);
    if (background && subject && isPassing(error)) return showOffline(error);
    subject = null;
    isLockedOut = error.status === 401;
    showFailure(error);
  } finally {
    if (loading === mine) loading = null;
  }
}

async function fetchAndShow(options) {
  if (!names.includes(view.collection)) names = await listNames(options);
  offerNames();
  if (!view.collection) {
    subject = null;
    if (names.length) return go({ collection: names[0] }, { replace: true });
    return showEmpty("Start with a file");
  }
  const collection = await request(collectionPath(view.collection), options);
  if (!collection.curve_count) {
    subject = null;
    return showEmpty(`“${collection.name}” holds nothing yet`);
  }
  const state = await loadState(collection, view.curve, options);
  if (options.background && subject && essenceOf(state) === essenceOf(subject)) {
    subject.quality = state.quality;
    showOffline(null);
    return refreshForecast();
  }
  subject = await loadSubject(state, view.curve, options);
  if (collection.kind === "series" || view.curve) show();
  else go({ curve: subject.id }, { replace: true });
}

/** All of a state but the age of its last reading, which alone calls for no new forecast. */
const essenceOf = ({ collection, quality, present }) =>
  JSON.stringify([collection, quality?.overdue, present]);

function refresh() {
  if (!loading && !isLockedOut && !document.hidden) load({ background: true });
}

byId("collection").onchange = ({ target }) => goToCollection(target.value);
byId("retry").onclick = () => load();
offerImport((name, changes) => {
  subject = null;
  goToCollection(name, changes);
});
offerChanges(load);
onChange(follow);
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, POLL_MS);
load();
