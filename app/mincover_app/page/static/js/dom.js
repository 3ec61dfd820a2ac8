// Elements are built here and never parsed from text, so a user's label cannot become markup.

import { afterOutage } from "./connection.js";

/** An element such as h("p.muted", { hidden: true }, "text"). The properties are optional. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = rest[0]?.constructor === Object ? rest.shift() : {};
  return fill(Object.assign(element, properties), rest);
}

/** Replace an element's children. Arrays are flattened, and null and false are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** Replace what is shown only if it differs, and keep the keyboard where it was. */
export function redraw(element, ...children) {
  const fresh = fill(element.cloneNode(), children);
  if (fresh.isEqualNode(element)) return;
  const controls = () => [...element.querySelectorAll("a, button, input")];
  const focused = controls().indexOf(document.activeElement);
  fill(element, [...fresh.childNodes]);
  controls()[focused]?.focus({ preventScroll: true });
}

/** Leaves equal text alone, so that a selection in it survives and it is not announced again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function notice(kind, ...children) {
  return h(`div.notice.${kind}`, { role: kind === "error" ? "alert" : "status" }, children);
}

export function card(title, ...children) {
  return h("section.card.stack", title && h("h2", title), children);
}

/** A button that is busy while `action` runs, and shows what goes wrong in `errors`. */
export function actionButton(selector, label, errors, action) {
  const button = h(`button${selector}`, { type: "button" }, label);
  button.onclick = () => whileBusy(button, errors, action);
  return button;
}

export async function whileBusy(button, errors, action) {
  if (button.ariaBusy === "true" || button.ariaDisabled === "true") return;
  button.ariaBusy = "true";
  fill(errors);
  try {
    await action();
  } catch (error) {
    if (error.name !== "AbortError") showError(errors, error);
  } finally {
    button.ariaBusy = null;
  }
}

/** An error that came of an outage goes when the outage does. */
function showError(errors, error) {
  const shown = notice("error", error.message);
  fill(errors, shown);
  shown.scrollIntoView({ block: "nearest" });
  if (error.passing) afterOutage(() => shown.remove());
}

// A list that opens under the pointer may keep the release to itself.
const LONGEST_CLICK_MS = 500;
let clickEnded = null;

addEventListener("pointerdown", () => {
  clickEnded = new Promise((resolve) => {
    addEventListener("pointerup", () => setTimeout(resolve), { once: true });
    setTimeout(resolve, LONGEST_CLICK_MS);
  });
});

/** Wait for this before a change that moves things: a button that moves in mid-click loses it. */
export const afterClick = () => clickEnded;

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function setTitle(text) {
  document.title = text ? `${text} · mincover` : "mincover";
}
