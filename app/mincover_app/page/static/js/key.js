// The API key: kept for the open tabs, or on request for this browser, and never put in an address.

import { forBrowser, forTab } from "./storage.js";

const dialog = document.getElementById("key-dialog");
const form = dialog.querySelector("form");
const forget = document.getElementById("forget-key");
const owner = document.getElementById("owner");
const otherTabs = new BroadcastChannel("mincover.key");
const changeListeners = [];

// Time for another tab to hand over its key, before the dialog opens.
const OTHER_TABS_MS = 400;
const RETRY_MS = 2000;

const refusedKeys = new Set();
let inUse = storedKey(); // the key whose jobs are on the page
let asking = null;

/** A tab's own key is void once any tab has forgotten its key, even if this one slept through it. */
function storedKey() {
  const isVoid = forTab.get("key-after") !== forBrowser.get("key-forgotten");
  return (isVoid ? null : forTab.get("key")) ?? forBrowser.get("key");
}

function keepForTab(key, after = forBrowser.get("key-forgotten")) {
  forTab.set("key", key);
  forTab.set("key-after", after);
}

/** Looks at the storage each time, so that nothing is ever sent under a forgotten key. */
export function currentKey() {
  const [before, key] = [inUse, storedKey()];
  inUse = key;
  forget.hidden = !key;
  if (key && asking) asking.finish();
  if (key !== before) queueMicrotask(showOwner);
  if (before && key !== before) for (const listener of changeListeners) queueMicrotask(listener);
  return key;
}

async function showOwner() {
  const key = inUse;
  const show = (name) => {
    owner.lastElementChild.textContent = name ?? "";
    owner.hidden = !name;
  };
  show(null);
  if (!key) return;
  const reply = await fetch("v1/owner", { headers: { Authorization: `Bearer ${key}` } })
    .then((response) => response.json())
    .catch(() => null);
  if (key !== inUse) return;
  if (reply) show(reply.name);
  else setTimeout(showOwner, RETRY_MS);
}

/** Whether the user wants nothing of theirs to stay in this browser. */
export const isKeyForTabsOnly = () => currentKey() !== forBrowser.get("key");

/** Calls `listener` when what the page holds is no longer the current key's. */
export const onKeyChange = (listener) => changeListeners.push(listener);

/** Resolves once there is another key to try than the one that was refused. */
export async function replaceKey(refused) {
  if (refused !== currentKey() && !asking) return;
  if (!asking) {
    giveUp(refused);
    if (!currentKey()) ask(refused);
  }
  await asking?.answered;
}

function giveUp(refused) {
  refusedKeys.add(refused);
  for (const storage of [forTab, forBrowser]) {
    if (storage.get("key") === refused) storage.set("key", null);
  }
  // A key that merely expired must not cost the user a form that is filled in.
  if (inUse === refused) inUse = null;
  showOwner();
}

function ask(refused) {
  document.getElementById("key-refused").hidden = !refused;
  const opening = setTimeout(() => dialog.showModal(), refused ? 0 : OTHER_TABS_MS);
  asking = { refused };
  asking.answered = new Promise((resolve) => {
    asking.finish = () => {
      asking = null;
      clearTimeout(opening);
      form.elements.key.value = "";
      dialog.close();
      resolve();
    };
  });
  otherTabs.postMessage({ type: "wanted" });
}

form.onsubmit = (event) => {
  event.preventDefault();
  const key = form.elements.key.value.trim();
  if (!key) return;
  const isRemembered = form.elements.remember.checked;
  const forTabs = isRemembered ? null : key;
  if (isRemembered) forBrowser.set("key", key);
  keepForTab(forTabs);
  otherTabs.postMessage({ type: "entered", key: forTabs, refused: asking?.refused });
  currentKey();
};

forget.onclick = () => {
  forTab.set("key", null);
  forBrowser.set("key", null);
  forBrowser.set("key-forgotten", String(Date.now()));
  otherTabs.postMessage({ type: "forgotten" });
  currentKey();
};

otherTabs.onmessage = ({ data: { type, key, after, refused } }) => {
  if (type === "entered" && refused && refused === inUse) giveUp(refused);
  if (type === "entered") keepForTab(key);
  // With its age, so that it is void here too if it was forgotten on the way.
  if (type === "offered" && !currentKey() && !refusedKeys.has(key)) keepForTab(key, after);
  const own = currentKey();
  if (type === "wanted" && own)
    otherTabs.postMessage({ type: "offered", key: own, after: forTab.get("key-after") });
};
// Storage may reach this tab later than the message, and a tab in the history gets neither.
for (const type of ["storage", "pageshow"]) addEventListener(type, currentKey);
// Nothing works without a key, so Escape does not leave an empty page behind.
dialog.onclose = () => asking && !dialog.open && dialog.showModal();
forget.hidden = !inUse;
showOwner();
