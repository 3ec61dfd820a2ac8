// What a job was asked, and how its file was read.

import { h, notice } from "../dom.js";
import { ownRules, readingChips } from "../start/understood.js";
import { counted, numberText } from "../text.js";
import { plainWords } from "../wording.js";
import { extrasText, questionText } from "./question.js";
import { asReadFor, looseRadiusOf, notedRadius } from "./radius.js";

const SHARED_RADIUS =
  "This is the radius of the latest upload. The job may have been given another with the same pairs.";

/** `instance` is null if it has been deleted. */
export function asked(job, instance, say) {
  const question = h("p", h("strong", say(`${questionText(job)}.`)), " ", extrasText(job));
  const ofFile = instance && [ownRules(instance), reading(job, asReadFor(job, instance), say)];
  return h("div.asked", question, ofFile);
}

function reading(job, instance, say) {
  const { radius, unit, radius_column: radii, ...options } = instance.read_options;
  const from = (what, column) => column != null && `${what} from “${column}”`;
  const brief = [
    say(`${counted(instance.set_count, "set")} and ${counted(instance.element_count, "element")}`),
    radius != null && ["radius", numberText(radius), unit].filter(Boolean).join("\u00a0"),
    from(unit ? `radii in ${unit}` : "radii", radii),
    from("costs", options.cost_column),
    from("values", options.value_column),
    from("demands", options.demand_column),
    instance.warnings.length > 0 && `read with ${counted(instance.warnings.length, "warning")}`,
  ]
    .filter(Boolean)
    .join(", ");
  const warnings = instance.warnings.map(({ detail }) => notice("warning", plainWords(detail)));
  const isUnsure = looseRadiusOf(instance) !== undefined && notedRadius(job) === undefined;
  const doubt = isUnsure && h("small.muted", SHARED_RADIUS);
  const whole = h("div.stack", readingChips(instance), doubt, warnings);
  return whole.hasChildNodes() ? h("details", h("summary", brief), whole) : h("p.muted", brief);
}
