// The API key: kept for the open tabs, or on request for this browser, and never put in an address.

import { forBrowser, forTab } from "./storage.js";

const dialog = document.getElementById("key-dialog");
const form = dialog.querySelector("form");
const forget = document.getElementById("forget-key");
const otherTabs = new BroadcastChannel("mincover.key");
const changeListeners = [];

let inUse = storedKey(); // the key whose jobs are on the page
let asking = null;

/** A tab's own key is void once any tab has forgotten its key, even if this one slept through it. */
function storedKey() {
  const isVoid = forTab.get("key-after") !== forBrowser.get("key-forgotten");
  return (isVoid ? null : forTab.get("key")) ?? forBrowser.get("key");
}

function keepForTab(key) {
  forTab.set("key", key);
  forTab.set("key-after", forBrowser.get("key-forgotten"));
}

/** Looks at the storage each time, so that nothing is ever sent under a forgotten key. */
export function currentKey() {
  const [before, key] = [inUse, storedKey()];
  inUse = key;
  forget.hidden = !key;
  if (key && asking) asking.finish();
  if (before && key !== before) for (const listener of changeListeners) queueMicrotask(listener);
  return key;
}

/** Whether the user wants nothing of theirs to stay in this browser. */
export const isKeyForTabsOnly = () => currentKey() !== forBrowser.get("key");

/** Calls `listener` when what the page holds is no longer the current key's. */
export const onKeyChange = (listener) => changeListeners.push(listener);

/** Resolves once there is another key to try than the one that was refused. */
export async function replaceKey(refused) {
  if (refused !== currentKey() && !asking) return;
  if (!asking) {
    for (const storage of [forTab, forBrowser]) {
      if (storage.get("key") === refused) storage.set("key", null);
    }
    inUse = null; // A key that merely expired must not cost the user a form that is filled in.
    if (!currentKey()) ask(refused);
  }
  await asking?.answered;
}

function ask(refused) {
  document.getElementById("key-refused").hidden = !refused;
  asking = {};
  asking.answered = new Promise((resolve) => {
    asking.finish = () => {
      asking = null;
      form.elements.key.value = "";
      dialog.close();
      resolve();
    };
  });
  dialog.showModal();
}

form.onsubmit = (event) => {
  event.preventDefault();
  const key = form.elements.key.value.trim();
  if (!key) return;
  const isRemembered = form.elements.remember.checked;
  if (isRemembered) forBrowser.set("key", key);
  else keepForTab(key);
  otherTabs.postMessage(isRemembered ? null : key);
  currentKey();
};

forget.onclick = () => {
  forTab.set("key", null);
  forBrowser.set("key", null);
  forBrowser.set("key-forgotten", String(Date.now()));
  otherTabs.postMessage(null);
  currentKey();
};

otherTabs.onmessage = ({ data: key }) => {
  if (!currentKey() && key) keepForTab(key);
  currentKey();
};
// Storage may reach this tab later than the message, and a tab in the history gets neither.
for (const type of ["storage", "pageshow"]) addEventListener(type, currentKey);
// Nothing works without a key, so Escape does not leave an empty page behind.
dialog.onclose = () => asking && !dialog.open && dialog.showModal();
forget.hidden = !inUse;
