// Shows the view that the address names. A view's requests and timers end with its signal.

import { showComparison } from "./compare/view.js";
import { card, fill, h, setTitle } from "./dom.js";
import { showJobList } from "./job-list.js";
import { showJob } from "./job/view.js";
import { onKeyChange } from "./key.js";
import { dropOldFiles } from "./start/kept-files.js";
import { showDraft, showInstance, showStart } from "./start/view.js";
import { sendUnsentStops } from "./stops.js";

const VIEWS = [
  [/^(#\/?)?$/, showStart],
  [/^#\/new\/(\d+)$/, showDraft],
  [/^#\/instances\/([\w-]+)$/, showInstance],
  [/^#\/jobs$/, showJobList],
  [/^#\/jobs\/([\w-]+)$/, showJob],
  [/^#\/compare\/([\w-]+)$/, showComparison],
];
const main = document.querySelector("main");
let current = new AbortController();

async function navigate() {
  current.abort();
  const { signal } = (current = new AbortController());
  const root = h("div.stack.wide");
  fill(main, root);
  setTitle("");
  markSection();
  const [, path, query] = location.hash.match(/^([^?]*)(.*)$/);
  const [pattern, show] = VIEWS.find(([pattern]) => pattern.test(path)) ?? [];
  if (!show) return showFailure(root, "Not found", "There is nothing at this address.");
  try {
    await show(root, signal, path.match(pattern)[1], new URLSearchParams(query));
  } catch (error) {
    if (signal.aborted) return;
    current.abort();
    showFailure(root, error.status === 404 ? "Not found" : "Something went wrong", error.message);
    if (error.status === undefined) throw error;
  }
}

function markSection() {
  const section = /^#\/(jobs|compare)/.test(location.hash) ? "#/jobs" : "#/";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === section ? "page" : null;
  }
}

function showFailure(root, title, detail) {
  setTitle(title);
  const back = h("a.button", { href: "#/jobs" }, "See all jobs");
  fill(root, card(null, h("div.empty", h("h1", title), h("p.muted", detail), back)));
}

addEventListener("hashchange", () => {
  navigate();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
// A job or a file that is in view belongs to the key that was forgotten.
onKeyChange(() => {
  history.replaceState(null, "", /^#\/jobs($|\?)/.test(location.hash) ? "#/jobs" : "#/");
  navigate();
});
dropOldFiles();
sendUnsentStops();
navigate();
