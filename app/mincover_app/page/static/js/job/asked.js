// What a job was asked, and how its file was read.

import { h, notice } from "../dom.js";
import { ownRules, readingChips } from "../start/understood.js";
import { counted, numberText } from "../text.js";
import { plainWords } from "../wording.js";
import { hasAmounts } from "./amounts.js";
import { extrasText, questionText } from "./question.js";

/** `instance` is null if it has been deleted. */
export function asked(job, instance, say) {
  const question = h("p", h("strong", say(`${questionText(job)}.`)), " ", extrasText(job));
  return h("div.asked", question, ownRules(job.source), reading(job, instance, say));
}

/** The read options that decide this job's answer. */
export function readingText({ source, config }) {
  const { radius, unit, radius_column: radii, ...options } = source.read_options;
  const from = (what, column) => column != null && `${what} from “${column}”`;
  const reach = config.radius != null || config.minimize ? "distances up\u00a0to" : "radius";
  return [
    radius != null && [reach, numberText(radius), unit].filter(Boolean).join("\u00a0"),
    from(unit ? `radii in ${unit}` : "radii", radii),
    config.ignore_costs ? "costs ignored" : from("costs", options.cost_column),
    from("values", options.value_column),
    from("amounts", options.amount_column),
    from(hasAmounts({ source }) ? "targets" : "demands", options.demand_column),
    from("target shares", options.demand_share_column),
  ]
    .filter(Boolean)
    .join(", ");
}

function reading(job, instance, say) {
  const { source } = job;
  const brief = [
    source.name !== job.name && source.name,
    instance &&
      say(`${counted(instance.set_count, "set")} and ${counted(instance.element_count, "element")}`),
    readingText(job),
    source.warnings.length > 0 && `read with ${counted(source.warnings.length, "warning")}`,
  ]
    .filter(Boolean)
    .join(", ");
  const warnings = source.warnings.map(({ detail }) => notice("warning", plainWords(detail)));
  const whole = h("div.stack", readingChips(source), warnings);
  if (!whole.hasChildNodes()) return brief && h("p.muted", brief);
  return h("details", h("summary", brief || "How the file was read"), whole);
}
