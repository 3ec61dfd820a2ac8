// What a cover's sets cost, and how much of that was no choice.

import { counted, numberText, sumOf } from "../text.js";
import { chargesOf } from "./objective.js";

/** Null where the verdict says it all. `details` are those of the cover's sets, if known. */
export function costText(job, details = []) {
  const charges = chargesOf(job).join(" and ");
  const total = charges && `The total adds any ${charges}.`;
  if (job.config.ignore_costs) return total && `Each set counts as 1. ${total}`;
  const { existing = [], required = [], other = [] } = Object.groupBy(details, roleOf);
  const isPlain = !existing.length && !required.length;
  const mayCount = job.objective === "coverage" || job.config.budget != null;
  if (isPlain && !charges && (job.objective === "cost" || !mayCount)) return null;

  const count = required.length + other.length;
  const sets = existing.length ? counted(count, "new set") : `chosen set${count === 1 ? "" : "s"}`;
  const verb = (count) => (count === 1 ? "costs" : "cost");
  return [
    `The ${sets} ${verb(count)} ${numberText(job.cost)}${splitText(required, other)}.`,
    existing.length > 0 &&
      `The ${numberText(existing.length)} already there ${verb(existing.length)} nothing.`,
    total,
  ]
    .filter(Boolean)
    .join(" ");
}

export const roleOf = (row) => (row.existing ? "existing" : row.required ? "required" : "other");

function splitText(required, other) {
  if (!required.length) return "";
  const cost = (rows) => numberText(sumOf(rows.map((row) => row.cost)));
  const ofRequired = `for the ${numberText(required.length)} required`;
  if (!other.length) return `, all of it ${ofRequired}`;
  const ofOthers = `for the ${counted(other.length, "other")}`;
  return `: ${cost(required)} ${ofRequired}, and ${cost(other)} ${ofOthers}`;
}
