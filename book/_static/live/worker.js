// Python itself, inside a sandbox: see sandbox.js, which sends the orders and every file.
// The code that runs here can change all of this script, so no protection of the page rests on it.
const MOST_MEMORY = 2 ** 30; // bytes. Past this Python is told no, before a phone ends the tab.
const MOST_IN_FILES = 2 ** 30; // bytes, since Python's files are in memory too
const INDEX = "https://pyodide.invalid/"; // Pyodide wants an address, but nothing is fetched from it
let pyodide, call;

const grow = WebAssembly.Memory.prototype.grow;
WebAssembly.Memory.prototype.grow = function (pages) {
  if (this.buffer.byteLength + pages * 65536 > MOST_MEMORY) throw new RangeError("out of memory");
  return grow.call(this, pages);
};

function limitFiles(FS) {
  const { MEMFS } = FS.filesystems;
  const sizeOf = (node) => FS.isDir(node.mode)
    ? Object.values(node.contents ?? {}).reduce((sum, child) => sum + sizeOf(child), 0)
    : node.contents?.length ?? 0;
  let used = 0; // only ever too high, so the files are measured only when it reaches the limit
  for (const name of ["expandFileStorage", "resizeFileStorage"]) {
    const plain = MEMFS[name];
    MEMFS[name] = (node, size) => {
      if (size <= (node.contents?.length ?? 0)) return plain(node, size);
      if (used + size > MOST_IN_FILES) used = sizeOf(FS.root);
      if (used + size > MOST_IN_FILES) throw new FS.ErrnoError(pyodide.ERRNO_CODES.ENOSPC);
      used += size;
      return plain(node, size);
    };
  }
}

// The files that the page has sent, or is about to. Each is used once, and then let go.
const inbox = new Map();

function slot(name) {
  if (!inbox.has(name)) {
    let fill;
    inbox.set(name, Object.assign(new Promise((resolve) => (fill = resolve)), { fill }));
  }
  return inbox.get(name);
}

const take = (name) => slot(name).finally(() => inbox.delete(name));

self.fetch = async (address) => {
  if (!String(address).startsWith(INDEX)) throw new TypeError("Python has no network in this page.");
  const name = String(address).slice(INDEX.length);
  const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
  return new Response(await take(name), { headers: { "Content-Type": type } });
};

// The format is that of `make` in book/_ext/in_page/image.py.
function readImage(image) {
  let at = 4 + new DataView(image).getUint32(0, true);
  const { files, packages } = JSON.parse(new TextDecoder().decode(new Uint8Array(image, 4, at - 4)));
  const entries = files.map(([path, size]) => [path, new Uint8Array(image, (at += size) - size, size)]);
  return { library: entries.shift()[1], entries, packages };
}

function write(path, contents, options) {
  pyodide.FS.mkdirTree(pyodide.PATH.dirname(path.startsWith("/") ? path : `${pyodide.FS.cwd()}/${path}`));
  pyodide.FS.writeFile(path, contents instanceof ArrayBuffer ? new Uint8Array(contents) : contents, options);
}

async function unpackImage({ entries, packages }) {
  for (const [path, bytes] of entries) write(path, bytes, { canOwn: true });
  for (const name of packages) pyodide.loadedPackages[name] = "default channel";
  // Python loads a compiled module when it is imported, but not a library that several share.
  for (const [path] of entries) if (path.startsWith("/usr/lib/")) await pyodide._api.loadDynlib(path, false);
}

// This reads the index of the standard library many times over, so it is too slow for every call.
const noticeNewModules = () => pyodide.runPython("import importlib; importlib.invalidate_caches()");

async function add({ packages, bundles }) {
  const errors = [];
  const wheels = packages.filter((name) => !bundles[name]);
  await pyodide.loadPackage(wheels, { errorCallback: (why) => errors.push(why), messageCallback() {} });
  if (errors.length) throw new Error(errors.join(" "));
  for (const name of packages.filter((name) => bundles[name] && !pyodide.loadedPackages[name])) {
    pyodide.unpackArchive(await take(bundles[name]), "zip", { extractDir: "/course" });
    pyodide.loadedPackages[name] = "the site";
  }
  noticeNewModules();
}

async function start({ packages, bundles, imports, quick, iPad }) {
  // Pyodide 0.27 crashes Safari on an iPad, unless it knows that it is on one.
  if (iPad) Object.defineProperty(navigator, "platform", { value: "iPad" });
  for (const name of ["pyodide.js", "pyodide.asm.js"]) (0, eval)(new TextDecoder().decode(await take(name)));
  const image = quick && readImage(await take("image"));
  if (image) slot("python_stdlib.zip").fill(image.library);
  pyodide = await loadPyodide({ indexURL: INDEX, env: { MPLBACKEND: "Agg" } });
  pyodide.setStdin({ error: true });
  limitFiles(pyodide.FS);
  // Python compiles each module of a zipped library twice: to learn its file's name, and to run it.
  pyodide.runPython(`
import functools, zipimport
zipimport._get_module_code = functools.lru_cache(1)(zipimport._get_module_code)`);
  await (image ? unpackImage(image) : add({ packages, bundles }));
  call = pyodide.runPython(`
import sys
sys.path.insert(0, "/course")
for name in ${JSON.stringify(["in_page.calls", ...imports])}:
    __import__(name)
sys.modules["in_page.calls"].call`);
}

function obey({ name, data, files }) {
  for (const [path, contents] of files) write(path, contents);
  let reply;
  try {
    if (files.length) noticeNewModules();
    reply = call(name, data, (text) => postMessage(text));
  } catch {
    return JSON.stringify({ kind: "crashed", why: "Python gave out" });
  }
  if (typeof reply === "string") return reply;
  const bytes = reply.toJs();
  reply.destroy();
  return bytes.buffer;
}

onmessage = async ({ data }) => {
  if (data.file) return slot(data.file).fill(data.bytes);
  try {
    const reply = (await { start, add, call: obey }[data.order](data)) ?? JSON.stringify({ kind: "done" });
    postMessage(reply, typeof reply === "string" ? [] : [reply]);
  } catch (error) {
    postMessage(JSON.stringify({ kind: "error", why: String(error.message ?? error).slice(-300) }));
  }
};
