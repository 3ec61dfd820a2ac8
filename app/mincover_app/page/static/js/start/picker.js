// Choosing what to solve: a file, dropped or picked, or an example.

import { h } from "../dom.js";
import { EXAMPLES, fileOf } from "./examples.js";

const SAMPLE = [
  ["set", "element", "cost"],
  ["North", "Ashby", "30"],
  ["North", "Elmton", "30"],
  ["South", "Elmton", "25"],
];

export function picker(onPick) {
  const input = h("input.unseen", { type: "file", ariaLabel: "Choose a file" });
  input.onchange = () => {
    if (input.files.length) onPick(input.files[0]);
    input.value = "";
  };
  const example = (item) =>
    h(
      "button.example",
      { type: "button", onclick: () => onPick(fileOf(item), item.readOptions) },
      h("strong", item.title),
      h("span.muted", item.summary),
    );
  return h(
    "div.stack.wide",
    h(
      "div.intro",
      h("h1", "Cover everything, at the least cost"),
      h(
        "p.muted",
        "Bring a list of sets, with what each one covers and costs. " +
          "You get a cheap choice of them that covers everything, and a proof of how good it is.",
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
          "A spreadsheet like this one, a table of distances, a matrix, JSON, MPS or an OR-Library file.",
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
export function acceptDrops(onPick, signal) {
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
  listen("drop", ({ dataTransfer: { files } }) => files.length && onPick(files[0]));
}
