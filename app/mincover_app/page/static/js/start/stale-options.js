// Which read options lose their meaning when a file, or the way it is read, changes. The service
// refuses an option that cannot apply, and one that happens to apply would misread the new file.

// What a column that is left over may be, and the side table that could hold it.
export const ATTRIBUTES = {
  value_column: "elements",
  cost_column: "sets",
  demand_column: "elements",
  demand_share_column: "elements",
  group_column: "sets",
  radius_column: "sets",
};
const OF_POINTS = ["unit", "radius_column", "lat_column", "lon_column", "x_column", "y_column"];
// Every shape takes the options that are not here.
const OF_SHAPE = {
  pairs: ["covered_column", "covered_mark"],
  lists: ["list_separator", "expand_ranges"],
  lists_by_element: ["list_separator", "expand_ranges"],
  distances: ["distance_column", "radius", "network"],
  matrix: ["sets_in", "row_names", "covered_mark", "radius", "cell_amounts"],
  points: ["radius", ...OF_POINTS],
};
const OF_SOME_SHAPE = [...new Set(Object.values(OF_SHAPE).flat())];

/** The options that belong to a table: "main", "sets" or "elements". `columns` are the preview's. */
export function optionsOfTable(table, options, columns) {
  const tablesOf = (name) => {
    const [, kind] = name.match(/^(set|element)(?:s_(?:sheet|separator|header_row)|_key_column)$/) ?? [];
    // The sheet may be one of the main file's.
    if (kind) return [`${kind}s`, ...(name.endsWith("_sheet") ? ["main"] : [])];
    if (!name.endsWith("_column")) return ["main"];
    const named = columns.filter((column) => [options[name]].flat().includes(column.name));
    const tables = named.map((column) => column.table);
    // A side table's column of names is often called as the main file's is.
    if (tables.includes("main") && !(name in ATTRIBUTES)) return ["main"];
    return tables.length ? tables : ["main", ATTRIBUTES[name]];
  };
  return Object.keys(options).filter((name) => tablesOf(name).includes(table));
}

/** The options that go when the user changes `name` from `before` to its value in `options`. */
export function leftBehind(name, before, options, columns) {
  const now = options[name];
  if (now === before) return [];
  if (name === "shape") return OF_SOME_SHAPE.filter((other) => !OF_SHAPE[now]?.includes(other));
  if (name === "distance_column") {
    const isOtherShape = options.shape && (options.shape === "distances") !== Boolean(now);
    return [before && "radius", isOtherShape && "shape"].filter(Boolean);
  }
  if (before === undefined) {
    if (name === "x_column" || name === "y_column") return ["lat_column", "lon_column", "unit"];
    return name === "lat_column" || name === "lon_column" ? ["x_column", "y_column"] : [];
  }
  if (name !== "format" && name !== "sheet") return [];
  const stays = [name, "format"];
  return optionsOfTable("main", options, columns).filter((other) => !stays.includes(other));
}
