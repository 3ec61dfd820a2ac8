// The browser's storage, which throws where the user has blocked it.

export const forTab = storageOf(() => sessionStorage);
export const forBrowser = storageOf(() => localStorage);

/** Where it is blocked or full, an item lasts until the next reload. Setting null removes an item. */
function storageOf(open) {
  const spare = new Map();
  return {
    get(name) {
      try {
        return spare.get(name) ?? open().getItem(`mincover.${name}`);
      } catch {
        return spare.get(name) ?? null;
      }
    },
    set(name, value) {
      spare.delete(name);
      try {
        if (value === null) open().removeItem(`mincover.${name}`);
        else open().setItem(`mincover.${name}`, value);
      } catch {
        if (value === null) return;
        this.set(name, null); // A value that is too large must not leave an older one behind.
        spare.set(name, value);
      }
    },
  };
}
