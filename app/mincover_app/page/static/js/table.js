// Tables. A column is { title, value(row), cell(row), numeric, minor }, where `cell` is optional
// and a minor column is left out on a phone.

import { fill, h, setText } from "./dom.js";
import { numberText } from "./text.js";

const PAGE_ROWS = 15;
const ROWS_AT_A_GLANCE = 5;
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

const classesOf = (column) => (column.numeric ? ".numeric" : "") + (column.minor ? ".minor" : "");

function bodyRow(columns, row) {
  const text = ({ numeric, value }) => (numeric ? numberText(value(row)) : String(value(row)));
  return h(
    "tr",
    columns.map((column) =>
      h(`td${classesOf(column)}`, column.cell ? column.cell(row) : text(column)),
    ),
  );
}

/** Numbers do not break, so a table that they make too wide scrolls by itself. */
const scrolling = (table) => h("div.scrolls", table);

export const plainTable = (columns, rows) => groupedTable(columns, [{ rows }]);

/** Each group is { title, rows }. */
export function groupedTable(columns, groups) {
  const header = columns.map((column) =>
    h(`th${classesOf(column)}`, { scope: "col" }, column.title),
  );
  const bodies = groups.map(({ title, rows }) =>
    h(
      "tbody",
      title && h("tr", h("th.group", { scope: "rowgroup", colSpan: columns.length }, title)),
      rows.map((row) => bodyRow(columns, row)),
    ),
  );
  return scrolling(h("table", h("thead", h("tr", header)), bodies));
}

/** A cell's button, which shows and hides what `content` gives, in a row below its own. */
export function unfolder(label, description, content) {
  const button = h("button.unfolds", { type: "button", ariaLabel: description }, label);
  let below;
  button.ariaExpanded = "false";
  button.onclick = () => {
    const row = button.closest("tr");
    below ??= h("tr.unfolded", h("td", { colSpan: row.cells.length }, content()));
    if (below.isConnected) below.remove();
    else row.after(below);
    button.ariaExpanded = String(below.isConnected);
  };
  return button;
}

/**
 * Searchable and sortable. Only one page is ever in the document, so any length stays quick.
 * The search, the order and the page outlast new rows.
 */
export class PagedTable {
  #search;
  #header = h("tr");
  #body = h("tbody");
  #count = h("span.muted", { role: "status" });
  #turners;
  #footer;
  #columns = [];
  #entries = [];
  #matches = [];
  #order = {};
  #page = 0;

  constructor(searchLabel) {
    this.#search = h("input", { type: "search", placeholder: searchLabel, ariaLabel: searchLabel });
    this.#search.oninput = () => this.#filter(0);
    const turner = (label, step) =>
      h("button", { type: "button", onclick: () => this.#showPage(this.#page + step) }, label);
    this.#turners = [turner("Previous", -1), turner("Next", 1)];
    this.#footer = h("div.spread.small", this.#count, h("div.row", this.#turners));
    const table = h("table.paged", h("thead", this.#header), this.#body);
    this.element = h("div.stack", this.#search, scrolling(table), this.#footer);
  }

  show(columns, rows) {
    const titlesOf = (some) => some.map((column) => column.title).join();
    if (titlesOf(columns) !== titlesOf(this.#columns))
      fill(
        this.#header,
        columns.map((column) => this.#heading(column)),
      );
    this.#columns = columns;
    this.#entries = rows.map((row) => ({ row, key: null }));
    const isShort = rows.length <= ROWS_AT_A_GLANCE && !this.#search.value;
    this.#search.hidden = this.#footer.hidden = isShort;
    this.#sort(this.#page);
  }

  #heading(column) {
    const { title, numeric } = column;
    const onclick = () => {
      const descending = this.#order.title === title ? !this.#order.descending : numeric;
      this.#order = { title, descending };
      this.#sort(0);
    };
    const properties = { scope: "col", title: column.hint ?? "" };
    return h(
      `th${classesOf(column)}`,
      properties,
      h("button.sort", { type: "button", onclick }, title),
    );
  }

  #sort(page) {
    const { title, descending } = this.#order;
    this.#columns.forEach((column, position) => {
      const direction = descending ? "descending" : "ascending";
      this.#header.children[position].ariaSort = column.title === title ? direction : null;
      if (column.title !== title) return;
      const compare = column.numeric ? (a, b) => (a > b) - (a < b) : NATURAL_ORDER.compare;
      this.#entries.sort(
        (a, b) => (descending ? -1 : 1) * compare(column.value(a.row), column.value(b.row)),
      );
    });
    this.#filter(page);
  }

  #filter(page) {
    const wanted = folded(this.#search.value.trim());
    const searched = this.#columns.filter((column) => !column.numeric);
    const keyOf = (entry) =>
      (entry.key ??= folded(searched.map(({ value }) => value(entry.row)).join("\n")));
    this.#matches = this.#entries.filter((entry) => !wanted || keyOf(entry).includes(wanted));
    this.#showPage(page);
  }

  #showPage(wanted) {
    const last = Math.max(Math.ceil(this.#matches.length / PAGE_ROWS) - 1, 0);
    const page = (this.#page = Math.min(Math.max(wanted, 0), last));
    const shown = this.#matches.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    fill(
      this.#body,
      shown.map(({ row }) => bodyRow(this.#columns, row)),
    );
    const range = `${numberText(page * PAGE_ROWS + 1)}–${numberText(page * PAGE_ROWS + shown.length)}`;
    const count = `${range} of ${numberText(this.#matches.length)}`;
    setText(this.#count, shown.length ? count : "Nothing matches");
    const [previous, next] = this.#turners;
    previous.hidden = next.hidden = last === 0;
    [previous.ariaDisabled, next.ariaDisabled] = [page === 0, page === last];
  }
}

// Letters that Unicode does not take apart, or that toLowerCase leaves as they are.
const PLAIN_LETTERS = { ß: "ss", ς: "σ", ø: "o", ł: "l", đ: "d", ħ: "h", ı: "i", æ: "ae", œ: "oe" };
const ODD_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");

/** Without case or accents, so that "sud" finds "Süd". The service compares jobs' names alike. */
export function folded(text) {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  const bare = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "");
  return bare.replace(ODD_LETTER, (letter) => PLAIN_LETTERS[letter]).normalize("NFC");
}
