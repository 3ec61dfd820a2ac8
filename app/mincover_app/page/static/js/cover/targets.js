// With amounts: what the open plan holds of each element, beside its target.

import { load } from "../api.js";
import { card, h, setText } from "../dom.js";
import { PagedTable } from "../table.js";
import { counted, numberText } from "../text.js";
import { elementColumns } from "./columns.js";

export class TargetsCard {
  #title = h("h2");
  #table;
  #say;
  #signal;

  constructor(say, signal) {
    [this.#say, this.#signal] = [say, signal];
    this.#table = new PagedTable(say("Search the elements' targets"));
    this.element = card(null, this.#title, this.#table.element);
    this.element.classList.add("targets");
    this.element.hidden = true;
  }

  async show({ job, title, solution, path }) {
    this.element.hidden ||= !solution;
    if (!solution) return;
    const { assignment } = await load(path("solution", { include: "assignment" }), this.#signal);
    setText(this.#title, [title, metText(job, assignment)].filter(Boolean).join(": "));
    const columns = elementColumns(job, assignment, this.#say).filter(
      ({ field, savedOnly }) => !savedOnly && !["sets", "nearest", "distance"].includes(field),
    );
    this.#table.show(columns, assignment);
    this.element.hidden = false;
  }
}

export function metText({ warnings }, assignment) {
  const met = assignment.filter((row) => row.status === "covered").length;
  const wereLowered = warnings.some(({ code }) => code === "demands_capped");
  const count = `${numberText(met)} of ${counted(assignment.length, "target")} met`;
  return wereLowered ? `${count}, after some were lowered` : count;
}
