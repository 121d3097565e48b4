// A new Python that reaches no network, no storage and no other sandbox. It runs in a worker
// (worker.js), inside a frame that has no origin. The page gets its files (python-files.js) and hands them in.
//
//   const box = new Sandbox({ packages: ["matplotlib"], imports: ["my.module"] });
//   const ending = await box.call("my.module.function", { any: "JSON" }, { files, hear, seconds });
//   box.end();
//
// No promise here is ever rejected. Each gives an ending, whose `kind` is one of these:
//   done     with the `value` that Python returned
//   error    Python raised an exception, which `why` describes. The sandbox can still be used.
//   failed   a file could not be loaded. If that happened in `add`, the sandbox can still be used.
//   crashed, late, stopped   the sandbox has ended: by itself, after `seconds`, or through `end`.
// A `value`, a `why` and a message may all have been made up by the code that ran. Check their
// shape, and show them only as text or through output.js.
const Sandbox = (() => {
  const SITE = LIVE_DATA.python; // see `manifest` in book/_ext/runtime.py
  const { nameOf, pathsOf, watchers } = PythonFiles;
  const PULSE = 2000, MOST_MISSED = 15; // a frame that misses this many pulses has crashed
  const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; worker-src blob:";
  const NAMES = { matplotlib: "Matplotlib, for figures", scipy: "SciPy", files: "the file readers" };

  // The frame's only script. Python cannot reach it, so this is where its messages are limited.
  function relay() {
    const BURST = 5000, EACH_SECOND = 200; // messages
    onmessage = ({ source, data: script, ports: [page] }) => {
      if (source !== parent) return;
      onmessage = null;
      const worker = new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
      let room = 0, allowance = BURST, last = performance.now();
      const crash = (why) => {
        Object.assign(worker, { onmessage: null, onerror: null }).terminate();
        page.postMessage(JSON.stringify({ kind: "crashed", why }));
      };
      worker.onerror = (event) => {
        event.preventDefault();
        crash("it stopped with an error of its own");
      };
      worker.onmessage = ({ data }) => {
        const now = performance.now();
        allowance = Math.min(BURST, allowance + ((now - last) * EACH_SECOND) / 1000) - 1;
        last = now;
        const isBytes = data instanceof ArrayBuffer && !data.resizable;
        room -= isBytes ? data.byteLength : typeof data === "string" ? data.length : Infinity;
        if (room < 0 || allowance < 0) crash("it sent back too much");
        else page.postMessage(data, isBytes ? [data] : []);
      };
      page.onmessage = ({ data }) => {
        if (data === null) return page.postMessage(null); // the pulse
        if (data.room) [room, allowance] = [data.room, BURST];
        worker.postMessage(data, data.bytes ? [data.bytes] : []);
      };
    };
  }

  // An image holds Python's files, unpacked and compiled. The sandbox that makes it runs only our code.
  const images = new Map();

  function imageOf(packages, imports, progress) {
    const key = JSON.stringify([packages, imports]);
    if (!images.has(key)) {
      const maker = new Sandbox({ packages, imports, progress, mostBytes: 500e6 });
      images.set(key, maker.call("in_page.image.make").then(({ kind, value, why }) => {
        maker.end();
        if (kind === "done") return value.buffer;
        images.delete(key);
        throw new Error(why);
      }));
    }
    return images.get(key);
  }

  return class Sandbox {
    #frame; #port; #pulse; #progress; #mostBytes; #queue; #waiting; #interrupt; #finish;
    #given = new Set();
    ending = null; // how it ended, once it has

    // packages   what it needs besides NumPy and the course: packages in pyodide.json, or `bundles` in runtime.py
    // imports    modules to import before it is ready
    // quick      start from an image, which is made on first use. It pays from the second sandbox on.
    // progress   hears { kind: "loading", what, share }
    // mostBytes  the most that one call may send back
    constructor({ packages = [], imports = [], quick = false, progress = () => {}, mostBytes = 100e6 } = {}) {
      this.#progress = (message) => this.ending || progress(message);
      this.#mostBytes = mostBytes;
      this.ended = new Promise((resolve) => (this.#finish = resolve));
      this.ready = this.#queue = this.#attempt(() => this.#start(packages, imports, quick)).then((ending) => {
        if (ending.kind === "error") ending = { ...ending, kind: "failed" };
        if (ending.kind !== "done") this.#close(ending);
        return ending;
      });
    }

    // Why no sandbox can be had in this page, or "".
    static cannotStart() {
      if (location.protocol === "file:") {
        return "Python cannot run in a page that was opened as a file. In the course's folder, run " +
          "`python run.py serve`, and use the page that it opens. Or download your notebook.";
      }
      const able = window.Worker && window.WebAssembly;
      return able ? "" : "This browser cannot run Python, since it has WebAssembly switched off.";
    }

    // Run `function(data, send)`. It returns JSON data, or bytes, which arrive as a Uint8Array.
    // files    pairs of a path and its bytes or text, which are written before the call
    // hear     is given an object for each `send(name=value, ...)`
    // seconds  the time allowed, which does not count the wait for Python or for earlier calls
    call(name, data = null, { files = [], hear, seconds } = {}) {
      return this.#inTurn(() =>
        this.#ask({ order: "call", name, data: JSON.stringify(data), files: [...files] }, hear, seconds));
    }

    // Install one more package.
    add(name) {
      return this.#inTurn(async () => {
        await this.#give([name], NAMES[name] ?? name);
        const ending = await this.#ask({ order: "add", packages: [name], bundles: SITE.bundles });
        if (ending.kind === "error") this.#close({ ...ending, kind: "failed" }); // it is half installed
        return this.ending ?? ending;
      });
    }

    end() {
      this.#close({ kind: "stopped" });
    }

    #inTurn(task) {
      return (this.#queue = this.#queue.then(() => this.ending ?? this.#attempt(task)));
    }

    #attempt(task) {
      const tried = (async () => task())().catch((error) => ({ kind: "failed", why: error.message }));
      return new Promise((resolve) => {
        tried.then(resolve);
        this.#interrupt = resolve;
      });
    }

    async #start(wanted, imports, quick) {
      const packages = ["numpy", "course", ...wanted];
      const channel = new MessageChannel();
      this.#port = channel.port1;
      this.#frame = Object.assign(document.createElement("iframe"), { hidden: true, className: "live-sandbox" });
      this.#frame.setAttribute("sandbox", "allow-scripts");
      this.#frame.srcdoc = `<meta http-equiv="Content-Security-Policy" content="${POLICY}"><script>(${relay})()</script>`;
      const loaded = new Promise((resolve) => (this.#frame.onload = resolve));
      document.body.append(this.#frame);
      const opened = Promise.all([PythonFiles.get(SITE.worker), loaded]).then(([script]) => {
        if (this.ending) return;
        this.#frame.contentWindow.postMessage(new TextDecoder().decode(script), "*", [channel.port2]);
        this.#listen();
      });
      // An iPad calls itself a Mac, and a worker cannot see the touch points that give it away.
      const iPad = navigator.platform === "MacIntel" && navigator.maxTouchPoints > 1;
      const started = this.#ask({ order: "start", packages, bundles: SITE.bundles, imports, quick, iPad });
      if (quick) {
        const [image] = await Promise.all([imageOf(wanted, imports, this.#progress), opened]);
        this.#port?.postMessage({ file: "image", bytes: image });
        const core = SITE.parts.python.filter((path) => !nameOf(path).endsWith(".zip"));
        pathsOf(["python", ...packages]).forEach((path) => core.includes(path) || this.#given.add(path));
      }
      await Promise.all([opened, this.#give(["python", ...packages], "Python")]);
      return started;
    }

    // Hand each file in as it arrives, so that Python can start while the rest are on their way.
    async #give(names, what) {
      const paths = pathsOf(names).filter((path) => !this.#given.has(path));
      const watcher = () => this.#progress({ kind: "loading", what, share: PythonFiles.share(paths) });
      watchers.add(watcher);
      queueMicrotask(watcher);
      await Promise.all(paths.map(async (path) => {
        const bytes = await PythonFiles.get(path);
        this.#port?.postMessage({ file: nameOf(path), bytes });
        this.#given.add(path);
      })).finally(() => watchers.delete(watcher));
    }

    #ask(order, hear, seconds) {
      if (this.ending) return this.ending;
      this.#port.postMessage({ ...order, room: this.#mostBytes });
      const timer = seconds && setTimeout(() => this.#close({ kind: "late" }), 1000 * seconds);
      return new Promise((resolve) => (this.#waiting = { resolve, hear })).finally(() => clearTimeout(timer));
    }

    #listen() {
      let missed = 0;
      this.#pulse = setInterval(() => {
        if (++missed > MOST_MISSED) this.#close({ kind: "crashed", why: "the browser ended it" });
        else this.#port.postMessage(null);
      }, PULSE);
      this.#port.onmessage = ({ data }) => {
        missed = 0;
        if (data !== null) this.#receive(data);
      };
    }

    #receive(data) {
      let kind, value, why;
      try {
        if (typeof data === "string") ({ kind, value, why = "" } = JSON.parse(data));
        else [kind, value, why] = ["done", new Uint8Array(data), ""];
        why = why.toString().slice(-2000);
      } catch {
        [kind, why] = ["crashed", "it sent back something that is not data"];
      }
      if (kind === "message") {
        if (value && typeof value === "object") this.#waiting?.hear?.(value);
      } else if (kind === "done" || kind === "error") {
        this.#waiting?.resolve(kind === "done" ? { kind, value } : { kind, why });
        this.#waiting = null;
      } else this.#close({ kind: "crashed", why });
    }

    // Removing the frame ends its worker, whatever that is doing, and frees its memory.
    #close(ending) {
      if (this.ending) return;
      this.ending = ending;
      clearInterval(this.#pulse);
      this.#port?.close();
      this.#frame?.remove();
      for (const resolve of [this.#waiting?.resolve, this.#interrupt, this.#finish]) resolve?.(ending);
      this.#port = this.#frame = this.#waiting = null;
    }
  };
})();
