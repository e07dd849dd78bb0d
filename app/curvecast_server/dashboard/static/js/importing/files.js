// The ways to hand the page a file: dropping it anywhere, or choosing it.

import { byId } from "../dom.js";

export function onFile(take) {
  const picker = byId("file");
  for (const id of ["import", "choose-file"]) byId(id).onclick = () => picker.click();
  picker.onchange = () => {
    if (picker.files.length) take(picker.files[0]);
    // Otherwise choosing the same file again would be no change.
    picker.value = "";
  };

  const hint = byId("drop-hint");
  const withFiles = (handle) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    handle(event);
  };
  addEventListener(
    "dragover",
    withFiles(() => (hint.hidden = false)),
  );
  addEventListener(
    "dragleave",
    withFiles(({ relatedTarget }) => (hint.hidden = !relatedTarget)),
  );
  addEventListener(
    "drop",
    withFiles(({ dataTransfer: { files } }) => {
      hint.hidden = true;
      if (files.length) take(files[0]);
    }),
  );
}
