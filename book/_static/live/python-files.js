// The files that Python is made of: from this browser if it has them, and otherwise from the site.
// Each path holds the hash of its file (see `manifest` in book/_ext/runtime.py), so a copy is never stale.
const PythonFiles = (() => {
  const HERE = document.currentScript.src;
  const SITE = LIVE_DATA.python;
  const CACHE = OfflineCopy.python;
  const PATIENCE = 90000; // ms without a byte, after which a download is taken to have hung
  const files = new Map(), arrived = new Map(), watchers = new Set();
  const damaged = new Set(); // the browser's own cache may hold these wrongly, so it is passed over

  const addressOf = (path) => new URL(path, HERE).href;
  const { nameOf, soundBytes } = Fetching;

  function note(path, size) {
    arrived.set(path, size);
    watchers.forEach((watcher) => watcher());
  }

  // The Cache API may be missing, refused or full. That costs only a download next time.
  async function ifAllowed(use) {
    try {
      return await use();
    } catch {
      return undefined;
    }
  }

  // This looks in every cache, so it also finds a course that was saved for offline use.
  const findKept = (path) => ifAllowed(() => caches.match(addressOf(path)));

  async function keep(path, bytes) {
    const cache = await caches.open(CACHE);
    const current = new Set(Object.keys(SITE.sizes).map(addressOf));
    for (const { url } of await cache.keys()) {
      if (url.startsWith(addressOf("..")) && !current.has(url)) await cache.delete(url);
    }
    await cache.put(addressOf(path), new Response(bytes));
  }

  async function obtain(path) {
    const file = { size: SITE.sizes[path], sha256: path.match(/(\w+)(\.zip)?$/)[1] };
    const kept = await ifAllowed(async () => soundBytes(await findKept(path), file));
    if (kept) {
      note(path, kept.byteLength);
      return kept;
    }
    const count = (size) => note(path, (arrived.get(path) ?? 0) + size);
    const cache = damaged.has(path) ? "reload" : "default";
    const bytes = await soundBytes(await Fetching.whole(addressOf(path), { cache, patience: PATIENCE, count }), file);
    if (!bytes) {
      damaged.add(path);
      throw new Error(`${nameOf(path)} arrived damaged`);
    }
    ifAllowed(() => keep(path, bytes));
    return bytes;
  }

  // Each file is obtained once for the whole page. One that failed is tried afresh next time.
  function get(path) {
    if (!files.has(path)) {
      files.set(path, obtain(path));
      files.get(path).catch(() => [files, arrived].forEach((map) => map.delete(path)));
    }
    return files.get(path);
  }

  // The only files that a sandbox is ever given are those that the site lists under a name.
  function pathsOf(names) {
    const unknown = names.find((name) => !Object.hasOwn(SITE.parts, name));
    if (unknown !== undefined) throw new Error(`the site has no package called ${unknown}`);
    return [...new Set(names.flatMap((name) => SITE.parts[name]))];
  }

  return {
    get, nameOf, pathsOf, watchers,
    // How much of these files has arrived, from 0 to 1.
    share(paths) {
      const sum = (sizeOf) => paths.reduce((total, path) => total + (sizeOf(path) ?? 0), 0);
      return Math.min(1, sum((path) => arrived.get(path)) / (sum((path) => SITE.sizes[path]) || 1));
    },
    // Whether these packages can be had without the network.
    async areHere(...names) {
      const isHere = (path) => arrived.get(path) === SITE.sizes[path] || findKept(path);
      return (await Promise.all(pathsOf(names).map(isHere))).every(Boolean);
    },
  };
})();
