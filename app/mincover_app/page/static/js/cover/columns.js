// The columns of a cover's two tables: by set, and by element.

import { h } from "../dom.js";
import { unfolder } from "../table.js";
import { namesText, numberText, roughText, titled } from "../text.js";
import { nameList } from "./names.js";
import { isExplained, isForced, withoutColumn } from "./without.js";

const HOLDERS_NAMED = 20;
const SHORT = { left_out: "left out", uncovered: "cannot be covered" };

const number = (field, title, more) => ({
  field,
  title,
  numeric: true,
  value: (row) => row[field],
  ...more,
});

export function setColumns(solution, say) {
  const added = new Set(solution.added);
  const badge = (text, tone) => h(`span.badge.${tone}`, text);
  return present(solution.details, say, [
    {
      field: "set",
      title: titled(say("set")),
      value: (row) => row.set,
      cell: (row) => [
        String(row.set),
        row.existing && badge("already there", "plain"),
        row.required && badge("required", "plain"),
        !row.existing && !row.required && isForced(row) && badge("forced", "question"),
        added.has(row.set) && badge("added", "good"),
      ],
    },
    { field: "group", title: "Group", minor: true, value: (row) => row.group ?? "" },
    number("cost", "Cost"),
    number("element_count", "Covers", {
      minor: isExplained(solution),
      hint: "How many elements it covers",
    }),
    number("unique_count", "Covers alone", {
      hint: "How many elements no other chosen set covers",
      cell: uniqueCell,
    }),
    number("critical_count", "Needed by", {
      minor: true,
      hint: "How many elements would fall short of their demand without it",
    }),
    number("critical_value", "Value at stake", {
      minor: true,
      hint: "The covered value that would be lost without it",
    }),
    number("served_value", "Serves", {
      hint: "The value of the covered elements of which it is the nearest set that covers them",
    }),
    { field: "without", ...withoutColumn(solution) },
  ]);
}

function uniqueCell({ set, unique_count: count, unique_elements: names }) {
  if (count === 0) return "0";
  const description = `${numberText(count)} that only ${set} covers`;
  return unfolder(numberText(count), description, () => nameList(names));
}

export function elementColumns(assignment, unit, say) {
  return present(assignment, say, [
    { field: "element", title: titled(say("element")), value: (row) => row.element },
    {
      field: "sets",
      title: "Covered by",
      value: (row) => [row.sets.join(", "), SHORT[row.status]].filter(Boolean).join(" "),
      cell: holdersCell,
    },
    { field: "nearest", title: "Nearest", value: (row) => row.nearest ?? "–" },
    number("distance", unit ? `Distance (${unit})` : "Distance", {
      hint: "To the nearest chosen set",
      value: (row) => row.distance ?? Infinity,
      cell: (row) => roughText(row.distance),
    }),
    number("demand", "Demand"),
    number("value", "Value"),
  ]);
}

function holdersCell({ sets, status }) {
  const names = sets.length > HOLDERS_NAMED ? namesText(sets, HOLDERS_NAMED) : sets.join(", ");
  const note = SHORT[status] ?? (sets.length ? null : "needs none");
  return [names, note && h("span.muted", names ? " (too few)" : note)];
}

/** Rows have some fields only with groups, demands, values, distances or `explain`. */
const present = (rows, say, columns) =>
  columns
    .filter(({ field }) => field in (rows[0] ?? {}))
    .map((column) => ({ ...column, hint: say(column.hint ?? "") }));
