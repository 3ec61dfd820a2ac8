// The browser's storage, which throws where the user has blocked it.

export const forTab = storageOf(() => sessionStorage);
export const forBrowser = storageOf(() => localStorage);

/** Where it is blocked, an item lasts until the next reload. Setting null removes an item. */
function storageOf(open) {
  const spare = new Map();
  return {
    get(name) {
      try {
        return open().getItem(`mincover.${name}`) ?? spare.get(name) ?? null;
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
        spare.set(name, value);
      }
    },
  };
}
