// Which choices are forced: how much worse the best answer is without a chosen set.

import { h } from "../dom.js";
import { roleOf } from "../job/costs.js";
import { isMaximised, objectiveOf } from "../job/objective.js";
import { boundText, counted, difference, numberText, radiusText, withUnit } from "../text.js";

const TIE = 1e-9; // as for `optimal`
// The service finds that nothing works without these, but only because the question says so.
const GIVEN = { required: "required by you", existing: "already there" };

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
export const isForced = (row) => roleOf(row) === "other" && row.without?.status === "infeasible";

export function withoutColumn(job, solution) {
  const isOfRadii = solution.objective === "radius";
  const leastText = (loss) => withUnit(boundText(loss), isOfRadii && job.unit);
  const mostText = (loss) => (isOfRadii ? radiusText(loss, job.unit) : numberText(loss));
  const text = (row) => {
    if (roleOf(row) in GIVEN) return GIVEN[roleOf(row)];
    if (isForced(row)) return "nothing works";
    const { least, most } = lossOf(row, solution);
    const [sign, worse] = isMaximised(solution) ? ["−", "less"] : ["+", "more"];
    if (most === 0) return "no loss";
    if (most === null) return least ? `at least ${leastText(least)} ${worse}` : "not known";
    if (least === most) return sign + mostText(most);
    return least
      ? `${sign}${boundText(least)} to ${sign}${mostText(most)}`
      : `at most ${sign}${mostText(most)}`;
  };
  const rank = (row) => {
    const { least, most } = lossOf(row, solution);
    return roleOf(row) in GIVEN ? -2 : isForced(row) ? Infinity : (most ?? least ?? -1);
  };
  return {
    title: "Without it",
    hint: `How “${objectiveOf(job).title}” changes in the best plan that does without it`,
    numeric: true,
    value: rank,
    cell: (row) => h("span.wraps", text(row)),
    saved: text,
  };
}

export function forcedText(solution) {
  const count = (test) => solution.details.filter(test).length;
  const kindOf = (row) => {
    if (roleOf(row) in GIVEN) return roleOf(row);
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
    sentence("required", (sets, one) => `${sets} ${one ? "is" : "are"} required by you.`),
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
