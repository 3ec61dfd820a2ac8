// Elements that the open plan does not cover: those left out, or those that cannot be covered.

import { jobPath, load } from "../api.js";
import { card, h, saveAs, setText } from "../dom.js";
import { PagedTable } from "../table.js";
import { counted, titled } from "../text.js";
import { columnCsv, fileName } from "./files.js";

export class ElementsCard {
  #title = h("h2");
  #save = h("button", { type: "button" }, "Download the list");
  #table;
  #say;
  #list;
  #meaning;
  #signal;

  /** `list` is the field of a solution, and the route, that has them. */
  constructor(list, meaning, say, signal) {
    [this.#table, this.#say] = [new PagedTable(say("Search the elements")), say];
    [this.#list, this.#meaning, this.#signal] = [list, meaning, signal];
    this.element = card(null, h("div.spread", this.#title, this.#save), this.#table.element);
    this.element.classList.add("elements");
    this.element.hidden = true;
  }

  async show(plan) {
    const items = await this.#itemsOf(plan);
    this.element.hidden = items.length === 0;
    setText(this.#title, this.#say(`${counted(items.length, "element")} ${this.#meaning}`));
    this.#table.show([{ title: titled(this.#say("element")), value: (label) => label }], items);
    this.#save.onclick = () =>
      saveAs(columnCsv("element", items), fileName(plan, `${this.#list}.csv`));
  }

  async #itemsOf({ job, solution, path }) {
    const { count, elements } = (solution ?? job)[this.#list] ?? { count: 0, elements: [] };
    if (elements.length === count) return elements;
    // What cannot be covered is the same for every plan.
    const whole = this.#list === "uncovered" ? `${jobPath(job.id)}/uncovered` : path(this.#list);
    return (await load(whole, this.#signal)).items;
  }
}
