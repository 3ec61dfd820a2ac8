// The columns of a cover's two tables: by set, and by element. A workbook has them too, with the
// cell that `saved` gives where there is one, and also those that are `savedOnly`.

import { h } from "../dom.js";
import { hasAmounts } from "../job/amounts.js";
import { roleOf } from "../job/costs.js";
import { unfolder } from "../table.js";
import {
  boundText,
  namesText,
  numberText,
  portionText,
  roughText,
  titled,
  upperBoundText,
} from "../text.js";
import { nameList } from "./names.js";
import { isExplained, isForced, withoutColumn } from "./without.js";

const HOLDERS_NAMED = 20;
const SHORT = { left_out: "left out", uncovered: "cannot be covered" };
const TARGETS = { covered: "met", left_out: "not met", uncovered: "cannot be met" };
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
  // A set that holds some of an element does not cover it.
  const verb = hasAmounts(job) ? "holds" : "covers";
  return present(solution.details, say, [
    {
      field: "set",
      title: titled(say("set")),
      value: (row) => row.set,
      cell: (row) => [
        String(row.set),
        // "Without it" repeats the role, and a phone needs the room for that column.
        badge(ROLES[roleOf(row)], isCrowded ? "plain.minor" : "plain"),
        isForced(row) && badge("forced", "question"),
        added.has(row.set) && badge("added", "good"),
      ],
    },
    savedOnly("set", "Role", (row) => ROLES[roleOf(row)] ?? "chosen"),
    { field: "group", title: "Group", minor: true, value: (row) => row.group ?? "" },
    !job.config.ignore_costs && number("cost", "Cost"),
    number("element_count", titled(verb), {
      minor: hasValues || isCrowded,
      hint: `How many elements it ${verb}`,
    }),
    number("unique_count", `${titled(verb)} alone`, {
      minor: isCrowded || hasAmounts(job),
      hint: `How many elements no other chosen set ${verb}`,
      cell: (row) => uniqueCell(row, verb),
    }),
    number("critical_count", hasAmounts(job) ? "Targets at stake" : "Needed by", {
      minor: !hasAmounts(job) || hasValues,
      hint: "How many elements would fall short without it",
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
    savedOnly("unique_elements", titled(say(`elements that only it ${verb}`))),
  ]);
}

function uniqueCell({ set, unique_count: count, unique_elements: names }, verb) {
  if (count === 0) return "0";
  const description = `${numberText(count)} that only ${set} ${verb}`;
  return unfolder(numberText(count), description, () => nameList(names));
}

export function elementColumns(job, assignment, say) {
  const { unit } = job;
  const name = { field: "element", title: titled(say("element")), value: (row) => row.element };
  return present(assignment, say, [
    ...(hasAmounts(job) ? amountColumns(name) : countColumns(name)),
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
    !hasAmounts(job) && number("demand", "Demand"),
    number("value", "Value"),
    ...COORDINATES,
  ]);
}

const countColumns = (name) => [
  name,
  savedOnly("status", "State", (row) => SHORT[row.status] ?? "covered"),
  {
    field: "sets",
    title: "Covered by",
    value: (row) => [row.sets.join(", "), SHORT[row.status]].filter(Boolean).join(" "),
    cell: holdersCell,
    saved: (row) => row.sets,
  },
];

/** A target that is missed by a hair is rounded so that it shows as missed. */
function amountColumns(name) {
  const isMet = (row) => row.status === "covered";
  const reached = (row) => (isMet(row) ? Math.max(row.amount, row.demand) : row.amount);
  const badge = (row) => h(`span.badge.${isMet(row) ? "good" : "bad"}`, TARGETS[row.status]);
  return [
    { ...name, cell: (row) => [String(row.element), badge(row)] },
    savedOnly("status", "State", (row) => TARGETS[row.status]),
    number("amount", "Held", {
      hint: "Its amount in the chosen sets",
      cell: (row) => (isMet(row) ? roughText(row.amount, 6) : boundText(row.amount)),
    }),
    number("demand", "Target", {
      cell: (row) => (isMet(row) ? roughText(row.demand, 6) : upperBoundText(row.demand)),
    }),
    number("demand", "Held of target", {
      minor: true,
      value: (row) => (row.demand ? row.amount / row.demand : Infinity),
      cell: (row) => (row.demand ? portionText(reached(row), row.demand) : "–"),
      saved: (row) => (row.demand ? portionText(reached(row), row.demand) : null),
    }),
    number("total_amount", "All there is", {
      minor: true,
      hint: "Its amount in all the sets, the excluded ones too",
      cell: (row) => roughText(row.total_amount, 6),
    }),
    {
      field: "sets",
      title: "Held in",
      value: (row) => row.sets.join(", "),
      cell: (row) => holdersText(row.sets),
      saved: (row) => row.sets,
    },
  ];
}

const holdersText = (sets) =>
  sets.length > HOLDERS_NAMED ? namesText(sets, HOLDERS_NAMED) : sets.join(", ");

function holdersCell({ sets, status }) {
  const names = holdersText(sets);
  const note = SHORT[status] ?? (sets.length ? null : "needs none");
  return [names, note && h("span.muted", names ? " (too few)" : note)];
}

/** Rows have some fields only with groups, demands, values, distances or `explain`. */
const present = (rows, say, columns) =>
  columns
    .filter((column, position) => column && (position === 0 || column.field in (rows[0] ?? {})))
    .map((column) => ({ ...column, hint: say(column.hint ?? "") }));
