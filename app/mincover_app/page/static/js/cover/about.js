// What is said of a cover above its tables.

import { counted, numberText, roughText, withUnit } from "../text.js";
import { forcedText, isExplained } from "./without.js";

export function sizeText({ sets, details }) {
  const existing = details.filter((row) => row.existing).length;
  if (!existing) return counted(sets.length, "set");
  return `${counted(sets.length - existing, "new set")}, and ${numberText(existing)} already there`;
}

export function aboutText({ unit }, solution) {
  const far = (distance) => withUnit(roughText(distance), unit);
  return [
    solution.mean_distance != null &&
      `The nearest chosen set is ${far(solution.mean_distance)} away on average, ` +
        `and ${far(solution.max_distance)} at most.`,
    isExplained(solution) && forcedText(solution),
  ]
    .filter(Boolean)
    .join(" ");
}
