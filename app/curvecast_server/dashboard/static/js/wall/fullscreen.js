// The wall with nothing round it. The URL holds that, so a display can start in it; the browser's
// own full screen needs a press, and some phones have none.

import { go, view } from "../address.js";
import { byId } from "../dom.js";

export function showFullScreen() {
  byId("wall").classList.toggle("full", view.full);
  byId("full-screen").textContent = view.full ? "Leave full screen" : "Full screen";
}

function leave() {
  if (document.fullscreenElement) document.exitFullscreen();
  if (view.full) go({ full: false });
}

byId("full-screen").onclick = () => {
  if (view.full) return leave();
  go({ full: true });
  // If the browser refuses, the wall still fills its window.
  document.documentElement.requestFullscreen?.().catch(() => {});
};
document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape" && !target.closest("dialog")) leave();
});
