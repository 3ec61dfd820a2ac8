// The files of a Marxan project, which the service takes as one zip.

import { zipOf } from "./zip.js";

const SETTINGS = /^input.*\.dat$/i;
const TABLE = /^(pu|spec|feat|puvspr?2?|puvfeat)\.(dat|csv|txt)/i;

/** One zip if these files are a project, even one that lacks a file. Otherwise they stay apart. */
export async function withProjectZipped(files) {
  return isProject(files.map(({ name }) => name)) ? [await zipOf(files, "marxan.zip")] : files;
}

export function isProject(names) {
  const tables = names.filter((name) => TABLE.test(name));
  const fewest = tables.some((name) => /\.dat$/i.test(name)) ? 2 : 3;
  const hasSettings = names.length > 1 && names.some((name) => SETTINGS.test(name));
  return hasSettings || tables.length >= fewest;
}
