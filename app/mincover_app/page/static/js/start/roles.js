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
  const header = wordsOf(lines[0].slice(0, 500));
  const words = `${wordsOf(file.name)} ${header}`;
  const isReport = lines[0].trimStart().startsWith("<");
  const ofSets = isReport ? 10 : (words.match(OF_SETS)?.length ?? 0);
  const leaning = ofSets - (words.match(OF_ELEMENTS)?.length ?? 0);
  const hasPoints = OF_POINTS.test(header) || /\.(gpkg|zip)$/i.test(file.name);
  const isJson = !hasPoints && /^\s*[{[]/.test(lines[0]);
  const isMain = isJson || OF_PAIRS.test(header) || /^\.coverage|\.(mps|lp)$/.test(file.name);
  // Of two tables of points, the places are the main one.
  const rank = isReport ? -1 : isMain ? 3 : hasPoints ? 1 + (leaning <= 0) : 0;
  const names = lines.slice(1).map((line) => line.split(/[,;\t]/)[0]);
  return { file, leaning, rank, names: new Set(names.filter(Boolean)) };
}

/** Above 0 for a table of sets. A table of pairs or of lists has its sets in the first column. */
function leaningOf(side, main) {
  if (main.rank !== 1 && main.rank !== 2 && side.names.size && main.names.size) {
    const isShared = [...side.names].some((name) => main.names.has(name));
    return side.leaning || (isShared ? 0.5 : -0.5);
  }
  return side.leaning;
}
