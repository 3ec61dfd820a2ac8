// Ways to fill "Already there" other than by typing.

import { actionButton, h, notice } from "../dom.js";
import { counted } from "../text.js";
import { markingColumn } from "./marked-sets.js";

const offer = (text, button, errors) =>
  notice("plain", h("div.spread", h("span", text), button), errors);

function add(existing, names) {
  existing.write([...new Set([...(existing.read() ?? []), ...names])]);
  existing.input.dispatchEvent(new Event("input", { bubbles: true }));
  existing.reveal();
}

/** Planners list as required the sets that they have, and mean the budget for new ones. */
export function offerOfRequired(existing, required, totals, say) {
  const count = required.read()?.length;
  if (!count || !totals.length) return null;
  const onclick = () => {
    const names = required.read();
    required.write(undefined);
    required.input.dispatchEvent(new Event("input", { bubbles: true }));
    add(existing, names);
  };
  const total = totals.includes("budget") ? "the budget" : "the number of sets";
  const [subject, they] =
    count > 1
      ? [`${counted(count, "required set")} count`, "They are"]
      : ["required set counts", "It is"];
  const button = h("button", { type: "button", onclick }, `${they} already there`);
  return offer(say(`The ${subject} against ${total}.`), button);
}

/** `markedSets` gives the names that the file marks. */
export function offerOfMarked(existing, instance, markedSets) {
  const column = markingColumn(instance);
  if (!column || existing.isFilled) return null;
  const errors = h("div");
  const take = async () => add(existing, await markedSets());
  const button = actionButton("", "Take them from it", errors, take);
  const text = `Does the column “${column}” mark the sites that are already there?`;
  return offer(text, button, errors);
}
