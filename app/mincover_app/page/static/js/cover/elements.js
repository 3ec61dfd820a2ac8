// Elements that the open plan does not cover: those left out, or those that cannot be covered.

import { jobPath, load } from "../api.js";
import { actionButton, card, h, saveAs, setText } from "../dom.js";
import { PagedTable } from "../table.js";
import { counted, titled } from "../text.js";
import { columnCsv, fileName } from "./files.js";

export class ElementsCard {
  #title = h("h2");
  #table;
  #say;
  #list;
  #meaning;
  #signal;

  /** `list` is the solution's field, and the route, that has them. `open` gives the open plan. */
  constructor(list, meaning, open, say, signal) {
    [this.#table, this.#say] = [new PagedTable(say("Search the elements")), say];
    [this.#list, this.#meaning, this.#signal] = [list, meaning, signal];
    const errors = h("div");
    const save = actionButton("", "Download the list", errors, async () => {
      const plan = open();
      saveAs(columnCsv("element", await this.#fetch(plan)), fileName(plan, `${list}.csv`));
    });
    this.element = card(null, h("div.spread", this.#title, save), errors, this.#table.element);
    this.element.classList.add("elements");
    this.element.hidden = true;
  }

  async show(plan) {
    const { count = 0, elements = [] } = (plan.solution ?? plan.job)[this.#list] ?? {};
    const items = elements.length === count ? elements : await this.#fetch(plan);
    this.element.hidden = items.length === 0;
    setText(this.#title, this.#say(`${counted(items.length, "element")} ${this.#meaning}`));
    this.#table.show([{ title: titled(this.#say("element")), value: (label) => label }], items);
  }

  async #fetch({ job, path }) {
    // What cannot be covered is the same for every plan.
    const whole = this.#list === "uncovered" ? `${jobPath(job.id)}/uncovered` : path(this.#list);
    return (await load(whole, this.#signal)).items;
  }
}
