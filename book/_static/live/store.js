// What is kept in the browser. This is stored data: see "What the browser keeps" in
// book/contributing.md before changing a key or a value.
//
// Each piece of text has a key of its own, so two tabs never write over each other's answers.
const Store = (() => {
  const PREFIX = "popteach/1/";
  const unsaved = new Map(); // what the browser refused, which lasts only as long as this tab
  const listeners = [];
  let trouble = "";

  const tell = (key) => listeners.forEach((listener) => listener(key));
  const refused = (error) => (error.name === "QuotaExceededError" ? "full" : "blocked");

  function get(key) {
    if (unsaved.has(key)) return unsaved.get(key);
    try {
      return localStorage.getItem(PREFIX + key);
    } catch {
      return null;
    }
  }

  // A value of null removes the key. Whatever was refused before is tried again.
  function set(key, value) {
    unsaved.set(key, value);
    for (const [waiting, text] of unsaved) {
      try {
        if (text === null) localStorage.removeItem(PREFIX + waiting);
        else localStorage.setItem(PREFIX + waiting, text);
        unsaved.delete(waiting);
      } catch (error) {
        trouble = refused(error);
      }
    }
    if (!unsaved.size && value !== null) trouble = "";
    tell(key);
  }

  function keys(start) {
    let kept = [];
    try {
      kept = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    } catch {}
    const all = new Set([...kept.map((key) => key.slice(PREFIX.length)), ...unsaved.keys()]);
    return [...all].filter((key) => key.startsWith(start) && get(key) !== null).sort();
  }

  try {
    localStorage.setItem("popteach/trial", "x".repeat(2000));
    localStorage.removeItem("popteach/trial");
  } catch (error) {
    trouble = refused(error);
  }
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    if (key === null) tell(null);
    else if (key.startsWith(PREFIX) && oldValue !== newValue) tell(key.slice(PREFIX.length));
  });
  // A tab that was asleep has missed those events.
  addEventListener("pageshow", () => tell(null));
  document.addEventListener("visibilitychange", () => tell(null));

  return {
    get,
    set,
    keys,
    watch: (listener) => listeners.push(listener),
    trouble: () => trouble,
    lasts: () => !trouble && !FRAMED, // whether the page may say that work is kept
    anyUnsaved: () => [...unsaved.values()].some((text) => text !== null),
  };
})();
