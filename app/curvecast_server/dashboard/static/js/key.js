// The API key: asked for when the service wants one, and kept for this tab only.

import { byId } from "./dom.js";

const ITEM = "curvecast.key";
const dialog = byId("key-dialog");
let asking = null;

export const storedKey = () => sessionStorage.getItem(ITEM);

/** Resolve to whether a key was given. Requests that are refused together share one question. */
export function askForKey(status) {
  asking ??= new Promise((resolve) => {
    byId("key-reason").textContent = reason(status);
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) sessionStorage.setItem(ITEM, byId("key").value.trim());
      byId("key").value = "";
      byId("forget-key").hidden = !storedKey();
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

function reason(status) {
  if (status === 403) return "Your key may only read. This step needs one that may write.";
  if (storedKey()) return "That key was not accepted.";
  return "Whoever runs it can give you one. A read-only key is enough to see forecasts.";
}

byId("key-cancel").onclick = () => dialog.close();
byId("forget-key").hidden = !storedKey();
byId("forget-key").onclick = () => {
  sessionStorage.removeItem(ITEM);
  location.reload();
};
