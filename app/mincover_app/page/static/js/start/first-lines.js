// The start of a file, as the browser reads it.

import { h } from "../dom.js";

const HEAD_BYTES = 4096;

/** Its first text, or "" if it is not text. */
export async function headOf(file) {
  const head = await file
    .slice(0, HEAD_BYTES)
    .arrayBuffer()
    .catch(() => new ArrayBuffer(0));
  const bytes = new Uint8Array(head);
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  let text = new TextDecoder(encoding).decode(bytes);
  if (text.slice(0, -1).includes("\ufffd")) text = new TextDecoder("windows-1252").decode(bytes);
  return /[\0-\b]/.test(text) ? "" : text;
}

export async function firstLines(file) {
  const text = await headOf(file);
  if (!text.trim()) return null;
  const lines = text.split(/\r\n?|\n/, 4).map((line) => line.slice(0, 300));
  return h(
    "pre.preview",
    { tabIndex: 0, role: "group", ariaLabel: `The first lines of ${file.name}` },
    lines.join("\n").trimEnd(),
  );
}

/** A browser no longer reads a file that has changed on disk since it was chosen. */
export const hasChanged = (file) =>
  file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => false,
      () => true,
    );
