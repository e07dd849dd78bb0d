// Which of the page's states is showing: loading, empty, failed, a fleet's wall, or a collection.

import { byId } from "./dom.js";

const SCREENS = ["loading", "failure", "empty", "wall", "view"];
const TITLES = {
  0: "No connection",
  401: "A key is needed",
  403: "Not allowed",
  404: "Not found",
};

export function showScreen(name) {
  for (const id of SCREENS) byId(id).hidden = id !== name;
  showOffline(null);
}

export function showEmpty(title) {
  byId("empty-title").textContent = title;
  showScreen("empty");
}

export function showFailure(error) {
  byId("failure-title").textContent = TITLES[error.status] ?? "This cannot be shown";
  byId("failure-detail").textContent = error.message;
  byId("retry").textContent = error.status === 401 ? "Enter a key" : "Try again";
  showScreen("failure");
}

/** Say that what is on the page could not be refreshed; null takes that back. */
export function showOffline(error) {
  const text = error ? `${error.message} This view may be out of date; trying again.` : "";
  const banner = byId("offline");
  if (banner.textContent !== text) banner.textContent = text;
  banner.hidden = !error;
}
