// The files that Python is made of: from this browser if it has them, and otherwise from the site.
// Each path holds the hash of its file (see `manifest` in book/_ext/runtime.py), so a copy is never stale.
const PythonFiles = (() => {
  const HERE = document.currentScript.src;
  const SITE = LIVE_DATA.python;
  const CACHE = "popteach-python"; // shared by every copy of the course on this origin
  const PATIENCE = 90000; // ms without a byte, after which a download is taken to have hung
  const files = new Map(), arrived = new Map(), watchers = new Set();
  const damaged = new Set(); // the browser's own cache may hold these wrongly, so it is passed over

  const addressOf = (path) => new URL(path, HERE).href;
  const nameOf = (path) => path.split("/").pop().split("?")[0];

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

  // Plain http has no digests, but it has no Cache API either.
  async function isSound(path, bytes) {
    if (bytes.byteLength !== SITE.sizes[path]) return false;
    if (!crypto.subtle) return true;
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes), 0, 5);
    return path.includes([...digest].map((byte) => byte.toString(16).padStart(2, "0")).join(""));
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

  async function fetchWhole(path) {
    const stalled = new AbortController();
    const fail = (why) => {
      throw new Error(stalled.signal.aborted ? "the download has stalled" : `${nameOf(path)} ${why}`);
    };
    const patiently = (step, why) => {
      const timer = setTimeout(() => stalled.abort(), PATIENCE);
      return step.catch(() => fail(why)).finally(() => clearTimeout(timer));
    };
    const options = { signal: stalled.signal, cache: damaged.has(path) ? "reload" : "default" };
    const response = await patiently(fetch(addressOf(path), options), "could not be fetched");
    if (!response.ok) fail(`is not on the site (error ${response.status})`);
    const [reader, pieces] = [response.body.getReader(), []];
    let size = 0;
    for (let piece; !(piece = await patiently(reader.read(), "was cut off")).done; ) {
      pieces.push(piece.value);
      note(path, (size += piece.value.length));
    }
    const whole = new Uint8Array(size);
    pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
    if (await isSound(path, whole.buffer)) return whole.buffer;
    damaged.add(path);
    fail("arrived damaged");
  }

  async function obtain(path) {
    const kept = await ifAllowed(async () => (await findKept(path))?.arrayBuffer());
    if (kept && (await isSound(path, kept))) {
      note(path, kept.byteLength);
      return kept;
    }
    const bytes = await fetchWhole(path);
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
