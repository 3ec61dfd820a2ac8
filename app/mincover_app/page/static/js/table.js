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

export function plainTable(columns, rows) {
  const header = columns.map((column) =>
    h(`th${classesOf(column)}`, { scope: "col" }, column.title),
  );
  return h(
    "table",
    h("thead", h("tr", header)),
    h(
      "tbody",
      rows.map((row) => bodyRow(columns, row)),
    ),
  );
}

/** Searchable and sortable. Only one page is ever in the document, so any length stays quick. */
export function pagedTable(columns, rows, searchLabel) {
  const entries = rows.map((row) => ({ row, key: null }));
  const search = h("input", { type: "search", placeholder: searchLabel, ariaLabel: searchLabel });
  const [body, count] = [h("tbody"), h("span.muted", { role: "status" })];
  const turner = (label, step) =>
    h("button", { type: "button", onclick: () => showPage(page + step) }, label);
  const [previous, next] = [turner("Previous", -1), turner("Next", 1)];
  let matches, page;

  function showPage(wanted) {
    const last = Math.max(Math.ceil(matches.length / PAGE_ROWS) - 1, 0);
    page = Math.min(Math.max(wanted, 0), last);
    const shown = matches.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    fill(
      body,
      shown.map(({ row }) => bodyRow(columns, row)),
    );
    const range = `${numberText(page * PAGE_ROWS + 1)}–${numberText(page * PAGE_ROWS + shown.length)}`;
    setText(count, shown.length ? `${range} of ${numberText(matches.length)}` : "Nothing matches");
    previous.hidden = next.hidden = last === 0;
    [previous.ariaDisabled, next.ariaDisabled] = [page === 0, page === last];
  }

  function filter() {
    const wanted = folded(search.value.trim());
    const searched = columns.filter((column) => !column.numeric);
    const keyOf = (entry) =>
      (entry.key ??= folded(searched.map(({ value }) => value(entry.row)).join("\n")));
    matches = wanted ? entries.filter((entry) => keyOf(entry).includes(wanted)) : entries;
    showPage(0);
  }

  function sortBy({ numeric, value }, heading) {
    const descending = heading.ariaSort ? heading.ariaSort === "ascending" : numeric;
    const compare = numeric ? (a, b) => a - b : NATURAL_ORDER.compare;
    entries.sort((a, b) => (descending ? -1 : 1) * compare(value(a.row), value(b.row)));
    for (const other of header) other.ariaSort = null;
    heading.ariaSort = descending ? "descending" : "ascending";
    filter();
  }

  const header = columns.map((column) => {
    const heading = h(`th${classesOf(column)}`, { scope: "col", title: column.hint ?? "" });
    return fill(
      heading,
      h("button.sort", { type: "button", onclick: () => sortBy(column, heading) }, column.title),
    );
  });
  search.oninput = filter;
  filter();
  const table = h("table.paged", h("thead", h("tr", header)), body);
  if (rows.length <= ROWS_AT_A_GLANCE) return table;
  return h("div.stack", search, table, h("div.spread.small", count, h("div.row", previous, next)));
}

/** Without case or accents, so that "sud" finds "Süd". */
function folded(text) {
  const bare = /[^ -~]/.test(text) ? text.normalize("NFD").replace(/\p{M}/gu, "") : text;
  return bare.toLowerCase();
}
