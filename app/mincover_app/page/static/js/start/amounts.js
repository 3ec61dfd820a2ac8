// An instance whose sets give amounts, such as hectares, in a conservation planner's words.

export const hasAmounts = (instance) => Boolean(instance?.preview?.totals?.has_amounts);

/** The preview's columns that give the elements targets of their own. */
export const targetColumns = ({ preview }) =>
  preview.columns.filter(({ part }) => part === "demand" || part === "demand_share");

export function targetsText(instance) {
  if (!instance.preview.totals.has_demands) return "The file has no targets. Give one below.";
  const meaning = ({ name, part }) =>
    `“${name}”, ${part === "demand" ? "as an amount" : "as a share of the element's total"}`;
  // As in Marxan, a share comes first.
  const columns = targetColumns(instance).sort((a, b) => b.part.length - a.part.length);
  const sources = columns.map(meaning).join(", or else from ");
  return sources ? `The targets come from ${sources}.` : "The file gives the targets.";
}
