// Which of several files is the main one, and what the others describe. It is a guess from their
// names and first lines, which the page shows and the user can change.

import { headOf } from "./first-lines.js";

export const SIDE_ROLES = ["sets_table", "elements_table"];

const OF_SETS =
  /\b(cost|price|rent|pay|duration|group|supplier|radius|reach|site|candidate|depot|station|set|junit)s?\b/g;
const OF_ELEMENTS =
  /\b(pop|population|people|resident|household|value|demand|customer|place|town|village|element|item)s?\b/g;
const OF_PAIRS =
  /\b(set|subset)s?\b.*\b(element|item|cover|member)s?\b|\b(distance|dist|km|minutes)\b/;
const OF_POINTS = /\b(lat|latitude|easting)\b|featurecollection/;
// What only a side table is named after.
const OF_A_SIDE = /\b(cost|price|rent|pay|duration|pop|population|people|value|demand|weight)s?\b/;
const OF_PLACES = /\b(customer|place|town|village|point)s?\b/;
// The higher, the more surely it is the main file. Size only breaks ties.
const RANKS = {
  report: 0, // JUnit XML
  side: 1, // named after its costs or values
  keyed: 2, // a row for each name
  unknown: 3,
  sites: 4,
  places: 5,
  covers: 6, // its rows say what covers what
  named: 7, // so does its header or its format
};
const FEWEST_MATRIX_COLUMNS = 3;

/** The files by role. There are at most three. */
export async function withRoles(files) {
  const looks = await Promise.all(files.map(lookAt));
  const [main, ...sides] = looks.sort((a, b) => b.rank - a.rank || b.file.size - a.file.size);
  const leanings = sides.map((side) => leaningOf(side, main));
  const isFirstOfSets = leanings[0] >= (leanings[1] ?? 0);
  const roles = isFirstOfSets ? SIDE_ROLES : SIDE_ROLES.toReversed();
  return Object.fromEntries([
    ["file", main.file],
    ...sides.map(({ file }, at) => [roles[at], file]),
  ]);
}

export async function sideRoleOf(file, mainFile) {
  const [side, main] = await Promise.all([file, mainFile ?? new File([], "")].map(lookAt));
  return SIDE_ROLES[leaningOf(side, main) >= 0 ? 0 : 1];
}

async function lookAt(file) {
  const lines = (await headOf(file)).split(/\r\n?|\n/);
  const wordsOf = (text) => text.toLowerCase().replace(/[^\p{L}]+/gu, " ");
  const [name, header] = [wordsOf(file.name), wordsOf(lines[0].slice(0, 500))];
  const words = `${name} ${header}`;
  const isReport = lines[0].trimStart().startsWith("<");
  const ofSets = isReport ? 10 : (words.match(OF_SETS)?.length ?? 0);
  const leaning = ofSets - (words.match(OF_ELEMENTS)?.length ?? 0);
  const rows = rowsOf(lines.slice(1, lines.length > 2 ? -1 : undefined)); // The last may be cut.

  function kind() {
    const hasPoints = OF_POINTS.test(header) || /\.(gpkg|zip)$/i.test(file.name);
    const isJson = !hasPoints && /^\s*[{[]/.test(lines[0]);
    if (isReport) return "report";
    const isModel = /^\.coverage|\.(mps|lp)$/.test(file.name);
    if (isJson || isModel || OF_PAIRS.test(header)) return "named";
    // Of two tables of points, the places are the main one.
    if (hasPoints) return leaning > 0 ? "sites" : "places";
    if (OF_A_SIDE.test(name) && !saysWhatCovers(rows)) return "side";
    if (rows.length) return saysWhatCovers(rows) ? "covers" : "keyed";
    // Of a workbook, only the name can be read here.
    return OF_PLACES.test(name) ? "places" : "unknown";
  }

  return { file, leaning, rank: RANKS[kind()], names: new Set(rows.map(([first]) => first)) };
}

/** The rows that have several cells, under the separator that most lines have. */
function rowsOf(lines) {
  const asOneCell = (quoted) => quoted.replace(/[,;\t]/g, "|");
  const bare = lines.map((line) => line.replace(/"[^"]*"/g, asOneCell));
  const tables = ["\t", ";", ","].map((separator) =>
    bare.map((line) => line.split(separator)).filter((cells) => cells.length > 1),
  );
  return tables.reduce((best, rows) => (rows.length > best.length ? rows : best));
}

/** Pairs repeat their names, lists hold several, and a matrix has marks. A side table does none. */
function saysWhatCovers(rows) {
  const names = rows.map(([first]) => first).filter(Boolean);
  const isList = (cell) => /\p{L}.*[|;]|[|;].*[|;]/u.test(cell);
  const areMarks = (cells) => cells.every((cell) => /^[01x]?$/i.test(cell.trim()));
  const isMatrix = ([, ...cells]) => cells.length >= FEWEST_MATRIX_COLUMNS && areMarks(cells);
  return (
    new Set(names).size < 0.9 * names.length ||
    2 * rows.filter(([, ...cells]) => cells.some(isList)).length > rows.length ||
    (rows.length > 0 && rows.every(isMatrix))
  );
}

/** Above 0 for a table of sets. A table of pairs or of lists has its sets in the first column. */
function leaningOf(side, main) {
  const isOfPoints = [RANKS.sites, RANKS.places].includes(main.rank);
  if (!isOfPoints && side.names.size && main.names.size) {
    const isShared = [...side.names].some((name) => main.names.has(name));
    return side.leaning || (isShared ? 0.5 : -0.5);
  }
  return side.leaning;
}
