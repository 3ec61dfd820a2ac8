// The columns of a cover's two tables: by set, and by element. A workbook has them too, with the
// cell that `saved` gives where there is one, and also those that are `savedOnly`.

import { h } from "../dom.js";
import { roleOf } from "../job/costs.js";
import { unfolder } from "../table.js";
import { namesText, numberText, roughText, titled } from "../text.js";
import { nameList } from "./names.js";
import { isExplained, isForced, withoutColumn } from "./without.js";

const HOLDERS_NAMED = 20;
const SHORT = { left_out: "left out", uncovered: "cannot be covered" };
const ROLES = { existing: "already there", required: "required" };

const number = (field, title, more) => ({
  field,
  title,
  numeric: true,
  value: (row) => row[field],
  ...more,
});
const savedOnly = (field, title, saved = (row) => row[field]) => ({
  field,
  title,
  saved,
  savedOnly: true,
});
const COORDINATES = Object.entries({ lat: "Latitude", lon: "Longitude", x: "X", y: "Y" }).map(
  ([field, title]) => savedOnly(field, title),
);

export function setColumns(job, solution, say) {
  const [added, [first = {}]] = [new Set(solution.added), solution.details];
  const badge = (text, tone) => text && h(`span.badge.${tone}`, text);
  // A phone has room for three figures, and the one for the value comes before the counts.
  const [hasValues, isCrowded] = ["critical_value" in first, isExplained(solution)];
  return present(solution.details, say, [
    {
      field: "set",
      title: titled(say("set")),
      value: (row) => row.set,
      cell: (row) => [
        String(row.set),
        badge(ROLES[roleOf(row)], "plain"),
        isForced(row) && badge("forced", "question"),
        added.has(row.set) && badge("added", "good"),
      ],
    },
    savedOnly("set", "Role", (row) => ROLES[roleOf(row)] ?? "chosen"),
    { field: "group", title: "Group", minor: true, value: (row) => row.group ?? "" },
    !job.config.ignore_costs && number("cost", "Cost"),
    number("element_count", "Covers", {
      minor: hasValues || isCrowded,
      hint: "How many elements it covers",
    }),
    number("unique_count", "Covers alone", {
      minor: isCrowded,
      hint: "How many elements no other chosen set covers",
      cell: uniqueCell,
    }),
    number("critical_count", "Needed by", {
      minor: true,
      hint: "How many elements would fall short of their demand without it",
    }),
    number("critical_value", "Value at stake", {
      minor: "served_value" in first,
      hint: "The covered value that would be lost without it",
    }),
    number("served_value", "Value served", {
      hint: "The value of the covered elements of which it is the nearest set that covers them",
    }),
    savedOnly("served_count", titled(say("elements served"))),
    { field: "without", ...withoutColumn(job, solution) },
    ...COORDINATES,
    savedOnly("unique_elements", titled(say("elements that only it covers"))),
  ]);
}

function uniqueCell({ set, unique_count: count, unique_elements: names }) {
  if (count === 0) return "0";
  const description = `${numberText(count)} that only ${set} covers`;
  return unfolder(numberText(count), description, () => nameList(names));
}

export function elementColumns({ unit }, assignment, say) {
  return present(assignment, say, [
    { field: "element", title: titled(say("element")), value: (row) => row.element },
    savedOnly("status", "State", (row) => SHORT[row.status] ?? "covered"),
    {
      field: "sets",
      title: "Covered by",
      value: (row) => [row.sets.join(", "), SHORT[row.status]].filter(Boolean).join(" "),
      cell: holdersCell,
      saved: (row) => row.sets,
    },
    {
      field: "nearest",
      title: "Nearest",
      value: (row) => row.nearest ?? "–",
      saved: (row) => row.nearest?.toString(),
    },
    number("distance", unit ? `Distance (${unit})` : "Distance", {
      hint: "To the nearest chosen set",
      value: (row) => row.distance ?? Infinity,
      cell: (row) => roughText(row.distance),
      saved: (row) => row.distance,
    }),
    number("demand", "Demand"),
    number("value", "Value"),
    ...COORDINATES,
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
    .filter((column, position) => column && (position === 0 || column.field in (rows[0] ?? {})))
    .map((column) => ({ ...column, hint: say(column.hint ?? "") }));
