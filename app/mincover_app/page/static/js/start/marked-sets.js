// Sites that the file itself marks as already there, in a column that no read option takes.

import { address, fetchJson, instancePath, uploadFiles } from "../api.js";

const HEADING = /exist|already|built|current|^(is.?)?open$|^status$/i;
const MARK = /^(y|yes|x|true|1(\.0+)?|existing|exists|built|current|open)$/i;

/** The name of a column that may mark them, or undefined. */
export function markingColumn(instance) {
  const isLikely = ({ name, part, table }) =>
    ["unused", "ignored"].includes(part) && table !== "elements" && HEADING.test(name);
  return instance?.has_points ? instance.preview?.columns.find(isLikely)?.name : undefined;
}

/** The service reads the files once more, with that column as the sets' groups. */
export async function markedSets(instance, files, sent, signal) {
  const column = markingColumn(instance);
  const options = {
    ...sent,
    group_column: column,
    ignore_column: [sent.ignore_column ?? []].flat().filter((name) => name !== column),
    // No pairs are needed, and those of a map may be many.
    ...(instance.read_options.shape === "points" && { radius: 0, any_radius: null }),
  };
  const { id } = await uploadFiles(files, options, () => {}, signal);
  const path = address(`${instancePath(id)}/file`, { format: "json" });
  const { sets } = await fetchJson(path, { signal });
  const marked = sets.filter(({ group }) => MARK.test(String(group).trim()));
  if (!marked.length) throw new Error(`No row of “${column}” says yes, 1 or x. Type the names.`);
  return marked.map((set) => set.id);
}
