// A dropped folder, which is read only if it holds a Marxan project.

import { isProject } from "./marxan.js";
import { zipOf } from "./zip.js";

const FOLDERS_DEEP = 3;
const MOST_ENTRIES = 5000;
// A project's folder often holds programs and maps too, which are large and of no use here.
const TEXT = /\.(dat|csv|txt|tsv|tab)$/i;
const OTHERWISE = "Drop the files themselves, or a zip of them.";

/** Call it while the drop is handled: the browser empties `transfer` afterwards. */
export async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  const folder = entries.find((entry) => entry.isDirectory);
  if (!folder) return [...transfer.files];
  const files = await textsIn(entries, { left: MOST_ENTRIES }).catch(() => {
    throw new Error(`The folder “${folder.name}” is too large or cannot be read. ${OTHERWISE}`);
  });
  if (!isProject(files.map(({ name }) => name.split("/").at(-1))))
    throw new Error(`The folder “${folder.name}” holds no Marxan project. ${OTHERWISE}`);
  return [await zipOf(files, entries.length > 1 ? "marxan.zip" : `${folder.name}.zip`)];
}

/** Each is named by its path, since input.dat says which folder has the tables. */
async function textsIn(entries, allowance, depth = 0) {
  const files = [];
  for (const entry of entries) {
    if (--allowance.left < 0) throw new RangeError("Too many files.");
    if (entry.isFile && TEXT.test(entry.name) && !entry.name.startsWith(".")) {
      const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
      files.push(new File([file], entry.fullPath.slice(1)));
    } else if (entry.isDirectory && depth <= FOLDERS_DEEP && !(depth && isSkipped(entry))) {
      files.push(...(await textsIn(await entriesOf(entry), allowance, depth + 1)));
    }
  }
  return files;
}

const isSkipped = ({ name }) => /^[._]|^outputs?$/i.test(name);

/** The browser gives them a hundred at a time. */
async function entriesOf(folder) {
  const [reader, entries] = [folder.createReader(), []];
  while (entries.length <= MOST_ENTRIES) {
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) break;
    entries.push(...some);
  }
  return entries;
}
