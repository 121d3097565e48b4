// The reader's own Python, in a sandbox. A static host cannot interrupt one, so Stop ends it altogether.
// If the browser has its files, it starts while the reader reads, and again after it has been ended.
const Python = (() => {
  const LONGEST = 5000; // characters in a verdict, which the browser keeps
  const REST_AFTER = 300000; // ms
  const files = new Map(); // the reader's own, by name
  const listeners = [];
  let box, filesSent, jobs = [];
  let incomplete = false; // whether the last run left out earlier code, which must not be built on
  let used = false; // whether this sandbox has run any of the reader's code
  let asked = false; // whether the reader has turned to it. Until then, nothing is said about it.
  let describePage, chores = []; // what is done ahead, whenever no job is waiting
  let busy = false, resting;

  const tell = (message) => listeners.forEach((listener) => listener(message));
  const isAlive = () => box && !box.ending;
  const mayDownload = () => !navigator.connection?.saveData;

  function start() {
    if (isAlive() || Sandbox.cannotStart()) return;
    let ready = false;
    const progress = (message) => {
      if (jobs.length || (asked && !ready)) tell(message);
      jobs[0]?.hear(message);
    };
    const sandbox = (box = new Sandbox({ imports: ["numpy", "in_page.runner"], progress }));
    [filesSent, used, asked, chores] = [new Set(), false, false, []];
    sandbox.ready.then((ending) => {
      ready = ending.kind === "done";
      if (asked) tell(ready ? { kind: "ready" } : ending);
      if (ready) addChores(preparePage, prepareFigures);
    });
    sandbox.ended.then(() => delete document.body.dataset.python);
  }

  // This downloads nothing large. At most it fetches a new edition of the course's own code.
  async function startEarly() {
    const small = mayDownload() ? [] : ["course"];
    if ((await PythonFiles.areHere("python", "numpy", ...small)) && !document.hidden) start();
  }

  // A tab that is out of sight starts no Python, and in time gives up one that it has not used.
  function followVisibility() {
    clearTimeout(resting);
    if (document.hidden) resting = setTimeout(() => used || jobs.length || box?.end(), REST_AFTER);
    else startEarly();
  }

  function addChores(...more) {
    chores.push(...more);
    takeTurns();
  }

  // See book/_ext/in_page/ahead.py. Each step is a chore, so that a job can go between two of them.
  async function prepare(sandbox, name, data) {
    const { kind, value } = await sandbox.call(`in_page.ahead.${name}`, data);
    if (kind === "done" && value !== false) chores.unshift((now) => prepare(now, "step"));
  }

  function preparePage(sandbox) {
    const page = describePage();
    return prepare(sandbox, "page", used ? { ...page, opening: [] } : page);
  }

  async function prepareFigures(sandbox) {
    if ((await PythonFiles.areHere("matplotlib")) && (await sandbox.add("matplotlib")).kind === "done") {
      await prepare(sandbox, "figures", describePage().width);
    }
  }

  // Matplotlib is large. It is fetched ahead only for a reader who is at work on a page that needs it.
  async function fetchFigures() {
    if (!LIVE_DATA.draws || !mayDownload() || (await PythonFiles.areHere("matplotlib"))) return;
    if ((await box?.ready)?.kind !== "done") return;
    const downloads = PythonFiles.pathsOf(["matplotlib"]).map(PythonFiles.get);
    Promise.all(downloads).then(() => addChores(prepareFigures), () => {});
  }

  function ask() {
    start();
    if (!asked) fetchFigures();
    asked = true;
  }

  // The code may be somebody else's, so its result is given the shape that the page expects.
  function resultOf(value, job) {
    const text = (x) => (typeof x === "string" ? x.slice(0, LONGEST) : "");
    const verdict = (x) => ({ status: text(x.status), message: text(x.message), mistake: text(x.mistake) });
    const judged = job.checks.filter((name) => value?.verdicts?.[name]);
    const earlier = Array.isArray(value?.earlier) ? value.earlier : [];
    return {
      kind: "done",
      verdicts: Object.fromEntries(judged.map((name) => [name, verdict(value.verdicts[name])])),
      trouble: text(value?.trouble),
      earlier: job.cells.map((cell) => cell.key).filter((key) => earlier.includes(key)),
      lacking: text(value?.lacking),
      restart: Boolean(value?.restart),
    };
  }

  async function once(sandbox, job, hear) {
    const fresh = [...files].filter(([name]) => !filesSent.has(name));
    fresh.forEach(([name]) => filesSent.add(name));
    const data = { ...job, fresh: fresh.length > 0 || incomplete };
    incomplete = job.without.length > 0;
    const ending = await sandbox.call("in_page.runner.answer", data, {
      files: fresh,
      hear(message) {
        if (message.kind === "judged") job.without.length || hear({ ...resultOf(message, job), kind: "judged" });
        else if (message.kind !== "loading") hear(message);
      },
    });
    if (ending.kind === "error") sandbox.end();
    if (ending.kind === "done") return resultOf(ending.value, job);
    return ending.kind === "error" ? { kind: "crashed" } : ending;
  }

  // Whether a result can be believed, though earlier code that needs `without` was left out.
  function standsWithout({ verdicts, trouble }, without) {
    const onlyFigures = without.every((name) => name === "matplotlib");
    const stands = ({ status, mistake }) => status === "right" || (onlyFigures && mistake !== "error");
    return !trouble && Object.values(verdicts).every(stands);
  }

  // A run ends when it meets a package that is not here yet, and starts again once that has come.
  async function work({ describe, hear }) {
    ask();
    const [sandbox, job, tried] = [box, { ...describe(), without: [] }, new Set()];
    let failure;
    used ||= !job.ours;
    for (;;) {
      const result = await once(sandbox, job, hear);
      if (result.kind !== "done") return result;
      if (result.restart) sandbox.end(); // memory that Python has taken is never given back
      if (!result.lacking && !failure) return result;
      if (!result.lacking) return standsWithout(result, job.without) ? { ...result, earlier: [] } : failure;
      if (tried.has(result.lacking)) return failure ?? { kind: "failed", why: `${result.lacking} did not install` };
      tried.add(result.lacking);
      const added = await sandbox.add(result.lacking);
      if (sandbox.ending) return sandbox.ending;
      if (added.kind !== "done") [failure, job.without] = [{ ...added, extra: true }, [...job.without, result.lacking]];
    }
  }

  // Stop, or a Python that cannot start, ends the jobs that are waiting too.
  function finish(ending) {
    const all = ending.kind === "stopped" || (ending.kind === "failed" && box.ending);
    tell(ending);
    jobs.splice(0, all ? Infinity : 1).forEach((job) => job.resolve(ending));
    if (box.ending && ending.kind !== "failed") startEarly();
  }

  // If a chore crashes Python, a job that is waiting gets a new one, and nothing else restarts it.
  async function takeTurns() {
    if (busy) return;
    busy = true;
    delete document.body.dataset.python;
    while (jobs.length || (chores.length && isAlive())) {
      const sandbox = box;
      if (jobs.length) finish(await work(jobs[0]));
      else {
        await chores.shift()(sandbox);
        if (sandbox.ending?.kind === "stopped" && jobs.length) finish(sandbox.ending);
      }
    }
    if (isAlive()) document.body.dataset.python = "idle";
    busy = false;
  }

  return {
    cannotStart: Sandbox.cannotStart,
    start: ask,
    // `describe` gives what `page` in ahead.py needs, and the page's `width`.
    startAhead(describe) {
      describePage = describe;
      document.addEventListener("visibilitychange", followVisibility);
      addEventListener("load", followVisibility);
    },
    watch: (listener) => listeners.push(listener),
    // `describe` is called when the job's turn comes. The promise gives how it ended.
    // A job that is marked `ours` holds none of the reader's code.
    run: (describe, hear) =>
      new Promise((resolve) => {
        if (Sandbox.cannotStart()) return resolve({ kind: "impossible", why: Sandbox.cannotStart() });
        jobs.push({ describe, hear, resolve });
        takeTurns();
      }),
    stop: () => jobs.length && box.end(),
    // For when the page passes to somebody else, who must find nothing left in Python.
    changeReader() {
      if (!isAlive()) return;
      if (!used && !jobs.length) return void box.ready.then(() => addChores(preparePage));
      box.end();
      startEarly();
    },
    addFile(name, bytes) {
      files.set(name, bytes);
      filesSent?.delete(name);
    },
  };
})();
