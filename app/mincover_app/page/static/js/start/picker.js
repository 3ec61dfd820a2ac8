// Choosing what to solve: files, dropped or picked, or an example.

import { h } from "../dom.js";
import { EXAMPLES, fileOf } from "./examples.js";
import { droppedFiles } from "./folders.js";

const SAMPLE = [
  ["set", "element", "cost"],
  ["North", "Ashby", "30"],
  ["North", "Elmton", "30"],
  ["South", "Elmton", "25"],
];

export function picker(onPick) {
  const input = h("input.unseen", { type: "file", multiple: true, ariaLabel: "Choose a file" });
  input.onchange = () => {
    if (input.files.length) onPick([...input.files]);
    input.value = "";
  };
  const example = (item) =>
    h(
      "button.example",
      {
        type: "button",
        onclick: async () => onPick([await fileOf(item)], item.readOptions, item.config),
      },
      h("strong", item.title),
      h("span.muted", item.summary),
    );
  return h(
    "div.stack.wide",
    h(
      "div.intro",
      h("h1", "Cover the most, for the least"),
      h(
        "p.muted",
        "Bring places on a map, or a list of sets with what each one covers. Ask how to cover " +
          "everything, a share, or the most on a budget. You get a plan, and a proof of how good it is.",
      ),
    ),
    h(
      "label.dropzone",
      input,
      h(
        "div.stack",
        h("strong", "Drop a file here"),
        h(
          "span.muted",
          "A table like this one, or of coordinates or distances, as CSV, Excel, ODS or Parquet. " +
            "Or GeoJSON, a zipped shapefile, a GeoPackage, a Marxan project, a test suite's " +
            "coverage, JSON or MPS. " +
            "Drop tables of costs or populations along with it.",
        ),
        h("span.button.primary", "Choose a file"),
      ),
      h(
        "div.sample",
        { ariaHidden: "true" },
        SAMPLE.flat().map((cell) => h("span", cell)),
      ),
    ),
    h("section.stack", h("h2", "Or try an example"), h("div.examples", EXAMPLES.map(example))),
  );
}

/** The whole window takes the drop: a near miss would make the browser open the file. */
export function acceptDrops(onPick, onError, signal) {
  const highlight = (on) => document.body.classList.toggle("dragging", on);
  const listen = (type, handle) =>
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        highlight(type === "dragover");
        handle?.(event);
      },
      { signal },
    );
  listen("dragover");
  listen("dragleave");
  listen("drop", ({ dataTransfer }) =>
    droppedFiles(dataTransfer).then((files) => files.length && onPick(files), onError),
  );
}
