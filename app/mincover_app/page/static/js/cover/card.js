// The open plan as tables, by set and by element, and its downloads.

import { load, request } from "../api.js";
import { actionButton, card, fill, h, saveAs, setText, whileBusy } from "../dom.js";
import { PagedTable } from "../table.js";
import { counted, numberText, roughText, shareText } from "../text.js";
import { elementColumns, setColumns } from "./columns.js";
import { fileName } from "./files.js";
import { nameList } from "./names.js";
import { forcedText, isExplained } from "./without.js";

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
  #unit;
  #say;
  #signal;

  constructor(unit, say, signal) {
    [this.#unit, this.#say, this.#signal] = [unit, say, signal];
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
      h("div.spread", this.#tabs, this.#downloads()),
      this.#errors,
      this.#table,
    );
    this.element.classList.add("cover");
    this.element.hidden = true;
  }

  async show(plan) {
    const { solution, title } = (this.#plan = plan);
    this.element.hidden = !solution;
    if (!solution) return;
    const own = solution.final ? "The cover" : "The best cover so far";
    const size = counted(solution.sets.length, this.#say("set"));
    setText(this.#title, title?.endsWith(` ${size}`) ? title : `${title ?? own}: ${size}`);
    setText(this.#about, this.#say(aboutText(plan, this.#unit)));
    this.#about.hidden = !this.#about.textContent;
    fill(this.#changes, solution.added && changesOf(solution));
    this.#geoJson.hidden = !["lat", "x"].some((axis) => axis in (solution.details[0] ?? {}));
    this.#tabs.hidden = this.#table.hidden = solution.sets.length === 0;
    this.#sets.show(setColumns(solution, this.#say), solution.details);
    await this.#showTable();
  }

  async #showTable() {
    const plan = this.#plan;
    if (this.#byElement.checked && this.#assigned !== plan) {
      const path = plan.path("solution", { include: "assignment" });
      const { assignment } = await load(path, this.#signal);
      if (plan !== this.#plan) return;
      this.#assigned = plan;
      this.#elements.show(elementColumns(assignment, this.#unit, this.#say), assignment);
    }
    const { element } = this.#byElement.checked ? this.#elements : this.#sets;
    if (!element.isConnected) fill(this.#table, element);
  }

  #downloads() {
    const download = (format, choose) => {
      const button = actionButton("", format, this.#errors, async () => {
        const [plan, [ending, query]] = [this.#plan, choose()];
        const response = await request(plan.path("solution", query));
        saveAs(await response.blob(), fileName(plan, ending));
      });
      return Object.assign(button, { ariaLabel: `Download ${format}` });
    };
    this.#geoJson = download("GeoJSON", () => ["plan.geojson", { format: "geojson" }]);
    const isByElement = () => this.#byElement.checked;
    return h(
      "div.row.downloads",
      h("span.muted.small", { ariaHidden: true }, "Download"),
      download("CSV", () =>
        isByElement()
          ? ["assignment.csv", { format: "csv", table: "assignment" }]
          : ["cover.csv", { format: "csv" }],
      ),
      download("JSON", () => [
        "cover.json",
        { include: isByElement() ? "details,assignment" : "details" },
      ]),
      download("Excel", () => ["cover.xlsx", { format: "xlsx" }]),
      this.#geoJson,
    );
  }
}

function aboutText({ solution, cover }, unit) {
  const far = (distance) => [roughText(distance), unit].filter(Boolean).join(" ");
  const share = shareText(solution.covered_value, solution.total_value);
  return [
    cover !== null && `It costs ${numberText(solution.cost)} and covers ${share}.`,
    solution.mean_distance != null &&
      `The nearest chosen set is ${far(solution.mean_distance)} away on average, ` +
        `and ${far(solution.max_distance)} at most.`,
    isExplained(solution) && forcedText(solution),
  ]
    .filter(Boolean)
    .join(" ");
}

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
