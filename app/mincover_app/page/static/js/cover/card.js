// The open plan as tables, by set and by element, and its downloads.

import { load, request } from "../api.js";
import { actionButton, card, fill, h, saveAs, setText, whileBusy } from "../dom.js";
import { PagedTable } from "../table.js";
import { numberText } from "../text.js";
import { aboutText, sizeText } from "./about.js";
import { elementColumns, setColumns } from "./columns.js";
import { fileName } from "./files.js";
import { nameList } from "./names.js";
import { workbookOf } from "./workbook.js";

export class CoverCard {
  #title = h("h2");
  #about = h("p.muted");
  #changes = h("div.stack");
  #errors = h("div");
  #sets;
  #elements;
  #table = h("div");
  #byElement;
  #tabs;
  #geoJson;
  #assigned; // the plan whose assignment is in the table of elements
  #plan;
  #say;
  #signal;

  /** `open` gives the plan that is open, which the tables may not have caught up with. */
  constructor(open, say, signal) {
    [this.#say, this.#signal] = [say, signal];
    this.#sets = new PagedTable(say("Search the sets"));
    this.#elements = new PagedTable(say("Search the elements and sets"));
    const tab = (checked) => {
      const input = h("input.unseen", { type: "radio", name: "cover-view", checked });
      input.onchange = () => whileBusy(input, this.#errors, () => this.#showTable());
      return input;
    };
    this.#byElement = tab(false);
    this.#tabs = h(
      "div.segments",
      { role: "radiogroup", ariaLabel: "View" },
      h("label", tab(true), say("By set")),
      h("label", this.#byElement, say("By element")),
    );
    this.element = card(
      null,
      h("div.heading", this.#title, this.#about),
      this.#changes,
      h("div.spread", this.#tabs, this.#downloads(open)),
      this.#errors,
      this.#table,
    );
    this.element.classList.add("cover");
    this.element.hidden = true;
  }

  async show(plan) {
    const { job, solution, title } = (this.#plan = plan);
    this.element.hidden = !solution;
    if (!solution) return;
    const own = solution.final ? "The cover" : "The best cover so far";
    const size = this.#say(sizeText(solution));
    setText(this.#title, title?.endsWith(` ${size}`) ? title : `${title ?? own}: ${size}`);
    setText(this.#about, this.#say(aboutText(job, solution)));
    this.#about.hidden = !this.#about.textContent;
    fill(this.#changes, solution.added && changesOf(solution));
    this.#geoJson.hidden = !["lat", "x"].some((axis) => axis in (solution.details[0] ?? {}));
    this.#tabs.hidden = this.#table.hidden = solution.sets.length === 0;
    this.#sets.show(setColumns(job, solution, this.#say).filter(isShown), solution.details);
    await this.#showTable();
  }

  async #showTable() {
    const plan = this.#plan;
    if (this.#byElement.checked && this.#assigned !== plan) {
      const path = plan.path("solution", { include: "assignment" });
      const { assignment } = await load(path, this.#signal);
      if (plan !== this.#plan) return;
      this.#assigned = plan;
      const columns = elementColumns(plan.job, assignment, this.#say);
      this.#elements.show(columns.filter(isShown), assignment);
    }
    const { element } = this.#byElement.checked ? this.#elements : this.#sets;
    if (!element.isConnected) fill(this.#table, element);
  }

  #downloads(open) {
    const download = (format, fetchFile) => {
      const button = actionButton("", format, this.#errors, async () => {
        const plan = open();
        const [ending, response] = fetchFile(plan);
        saveAs(await (await response).blob(), fileName(plan, ending));
      });
      return Object.assign(button, { ariaLabel: `Download ${format}` });
    };
    const file = (plan, ending, query) => [ending, request(plan.path("solution", query))];
    const isByElement = () => this.#byElement.checked;
    this.#geoJson = download("GeoJSON", (plan) =>
      file(plan, "plan.geojson", { format: "geojson" }),
    );
    return h(
      "div.row.downloads",
      h("span.muted.small", { ariaHidden: true }, "Download"),
      download("CSV", (plan) =>
        isByElement()
          ? file(plan, "assignment.csv", { format: "csv", table: "assignment" })
          : file(plan, "cover.csv", { format: "csv" }),
      ),
      download("JSON", (plan) =>
        file(plan, "cover.json", { include: isByElement() ? "details,assignment" : "details" }),
      ),
      download("Excel", (plan) => ["cover.xlsx", workbookOf(plan, this.#say)]),
      this.#geoJson,
    );
  }
}

const isShown = (column) => !column.savedOnly;

function changesOf({ added, dropped }) {
  if (!added.length && !dropped.length)
    return h("p.muted", "It is the cover that it started from.");
  const part = (word, names) =>
    names.length > 0 &&
    h("div", h("dt", `${word} ${numberText(names.length)}`), h("dd", nameList(names)));
  return [
    h("h3", "Changes from the starting cover"),
    h("dl.changes", part("Added", added), part("Dropped", dropped)),
  ];
}
