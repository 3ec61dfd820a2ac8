// Which choices are forced: how much worse the best answer is without a chosen set.

import { isMaximised } from "../job/objective.js";
import { boundText, counted, difference, numberText } from "../text.js";

const TIE = 1e-9; // as for `optimal`

/** The least and the most by which the answer gets worse. Either is null while unknown. */
function lossOf({ without }, solution) {
  const best = solution.objective_value;
  const loss = (value) => {
    if (value == null) return null;
    const worse = difference(value, best) * (isMaximised(solution) ? -1 : 1);
    return worse <= TIE * best ? 0 : worse;
  };
  const most = loss(without?.objective_value);
  return { least: without?.status === "optimal" ? most : loss(without?.bound), most };
}

export const isExplained = ({ details }) => "without" in (details[0] ?? {});
export const isForced = (row) => row.without?.status === "infeasible";

export function withoutColumn(solution) {
  const text = (row) => {
    if (isForced(row)) return "nothing works";
    const { least, most } = lossOf(row, solution);
    const [sign, worse] = isMaximised(solution) ? ["−", "less"] : ["+", "more"];
    if (most === 0) return "no loss";
    if (most === null) return least ? `at least ${boundText(least)} ${worse}` : "not known";
    if (least === most) return sign + numberText(most);
    return least
      ? `${sign}${boundText(least)} to ${sign}${numberText(most)}`
      : `at most ${sign}${numberText(most)}`;
  };
  const rank = (row) => {
    const { least, most } = lossOf(row, solution);
    return isForced(row) ? Infinity : (most ?? least ?? -1);
  };
  return {
    title: "Without it",
    hint: `How the best ${isMaximised(solution) ? "covered value" : "cost"} changes if it may not be chosen`,
    numeric: true,
    value: rank,
    cell: text,
  };
}

export function forcedText(solution) {
  const count = (test) => solution.details.filter(test).length;
  const kindOf = (row) => {
    if (isForced(row)) return "forced";
    const { least, most } = lossOf(row, solution);
    return most === 0 ? "free" : least ? "dear" : "unknown";
  };
  const sentence = (kind, words) => {
    const sets = count((row) => kindOf(row) === kind);
    return sets > 0 && words(counted(sets, "set"), sets === 1);
  };
  const yet = solution.final ? "" : " yet";
  return [
    sentence(
      "forced",
      (sets, one) =>
        `${sets} ${one ? "is" : "are"} forced: nothing works without ${one ? "it" : "each of them"}.`,
    ),
    sentence("dear", (sets) => `${sets} can be given up only at a loss.`),
    sentence("free", (sets) => `${sets} can be replaced at no loss.`),
    sentence("unknown", (sets) => `For ${sets} it is not known${yet} whether there is a loss.`),
  ]
    .filter(Boolean)
    .join(" ");
}
