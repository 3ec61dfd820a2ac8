// A list of users' names, of any length.

import { h } from "../dom.js";
import { numberText } from "../text.js";

const NAMES_AT_FIRST = 24;
const MORE_NAMES = 500;

export function nameList(names) {
  const more = h("button.link", { type: "button" });
  const last = h("li.rest", more);
  const list = h("ul.name-list", { hidden: names.length === 0 }, last);
  let shown = 0;
  const extend = (count) => {
    last.before(...names.slice(shown, shown + count).map((name) => h("li", String(name))));
    shown += count;
    if (shown >= names.length) last.remove();
    else more.textContent = `and ${numberText(names.length - shown)} more`;
  };
  more.onclick = () => extend(MORE_NAMES);
  extend(NAMES_AT_FIRST);
  return list;
}
