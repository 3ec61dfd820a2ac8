// The files that the page saves.

import { nameOf } from "../job/state.js";

export function fileName({ job, cover }, ending) {
  const stem = nameOf(job).replace(/(\.\w{1,4}){1,2}$/, "");
  return [stem, cover !== null && `plan-${cover + 1}`, ending].filter(Boolean).join("-");
}

export function columnCsv(title, labels) {
  // The apostrophe keeps a spreadsheet from running a label as a formula.
  const asText = (label) =>
    typeof label === "string" ? label.replace(/^(?=\s*[=+\-@]|[\t\r'])/, "'") : String(label);
  const lines = [title, ...labels.map((label) => `"${asText(label).replaceAll('"', '""')}"`)];
  return new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
}
