// The API key: kept for this tab, or on request for this browser, and never put in an address.

const ITEM = "mincover.key";
const dialog = document.getElementById("key-dialog");
const form = dialog.querySelector("form");
const forget = document.getElementById("forget-key");

let key = withStorage(() => sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM));
let asking = null;

/** Storage throws where the user has blocked it. The key then lasts until the next reload. */
function withStorage(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

function keep(newKey, remember) {
  key = newKey;
  forget.hidden = !key;
  withStorage(() => {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(ITEM);
    if (key) (remember ? localStorage : sessionStorage).setItem(ITEM, key);
  });
}

export const currentKey = () => key;

/** Resolves once there is another key to try than the one that was refused. */
export async function replaceKey(refused) {
  if (refused !== key && !asking) return;
  asking ??= new Promise((resolve) => {
    document.getElementById("key-refused").hidden = !refused;
    keep(null);
    form.onsubmit = (event) => {
      event.preventDefault();
      keep(form.elements.key.value.trim(), form.elements.remember.checked);
      form.elements.key.value = "";
      asking = null;
      dialog.close();
      resolve();
    };
    dialog.showModal();
  });
  await asking;
}

// Nothing works without a key, so Escape does not leave an empty page behind.
dialog.onclose = () => asking && !dialog.open && dialog.showModal();
forget.hidden = !key;
forget.onclick = () => {
  keep(null);
  location.hash = "#/";
  location.reload();
};
