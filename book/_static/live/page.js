// A notebook's page: its cells, and the bars above and below them.
{
  const work = new Work(LIVE_DATA);
  const book = {
    work,
    cell: (key) => cells.find((cell) => cell.key === key),
    upTo: (last) =>
      cells.slice(0, cells.indexOf(last) + 1)
        .filter((cell) => cell.kind !== "written")
        .map((cell) => ({ key: cell.key, source: cell.text, own: cell.changed || cell.holdsRates })),
  };
  const cells = LIVE_DATA.cells.map((about) => new Cell(about, NotebookFile.original(about), book));
  Object.entries(LIVE_DATA.puzzles).forEach(([key, puzzle]) => new Arrangement(book.cell(key), puzzle));

  const download = () => {
    cells.forEach((cell) => cell.editor?.flush());
    const student = work.record("issued")?.student;
    saveFile(`${LIVE_DATA.file}${student ? `-${student}` : ""}.ipynb`, NotebookFile.write(work));
  };

  // Every answer that has been begun, and every example that the reader's changes could affect.
  async function runAll(say) {
    const first = cells.findIndex((cell) => cell.kind === "example" && cell.changed);
    const due = cells.filter((cell, k) =>
      cell.kind === "answer" ? cell.changed : cell.kind === "example" && first >= 0 && k >= first);
    for (const [k, cell] of due.entries()) {
      say(`Running ${k + 1} of ${due.length}… `, button("Stop", Python.stop));
      if ((await cell.run()).kind !== "done") return say(`It went no further than: ${cell.title}.`);
    }
    say(due.length ? "Everything has been run." : "There is nothing to run yet.");
  }

  function askToReplace(name, losses) {
    const dialog = make("dialog", { className: "live-dialog", "aria-label": "Replace your work?" },
      make("p", {}, `This page holds work that is not in ${name}:`),
      make("ul", {}, ...losses.map((key) => make("li", {}, book.cell(key)?.title ?? "A note"))),
      make("p", {}, "Opening the notebook will replace it."),
      make("div", { className: "live-tools" },
        button("Keep what is here", () => dialog.close(), { className: "primary" }),
        button("Download what is here", download),
        button("Replace it", () => dialog.close("replace"))));
    document.body.append(dialog);
    dialog.showModal();
    return new Promise((resolve) => {
      dialog.onclose = () => {
        dialog.remove();
        resolve(dialog.returnValue === "replace");
      };
    });
  }

  async function open(file, say) {
    if (await FeedbackFile.show(file)) return say(`${file.name} is your feedback. Your work was not changed.`);
    let opened;
    try {
      opened = await NotebookFile.read(file);
    } catch (error) {
      return say(`${error.message} Nothing was changed.`);
    }
    const { texts, issued } = opened;
    const [rates, mine] = [cells.find((cell) => cell.assigned), work.record("issued")];
    const otherRates = rates && texts.get(rates.key)?.trim() !== rates.assigned;
    if (rates) texts.delete(rates.key);
    const brought = [...texts.values()].map((text) => text.trim());
    const losses = work.keys().filter((key) => book.cell(key)
      ? texts.get(key)?.trim() !== work.text(key).trim()
      : !brought.includes(work.text(key).trim()));
    if (losses.length && !(await askToReplace(file.name, losses))) return say("Nothing was changed.");
    Python.stop();
    for (const key of new Set([...texts.keys(), ...work.keys()])) work.setText(key, texts.get(key) ?? null);
    work.setRecord("issued", rates ? mine : issued);
    cells.forEach((cell) => cell.output.replaceChildren());
    const answers = cells.filter((cell) => cell.kind !== "example" && cell.changed).length;
    say(`Opened ${file.name}, with ${counted(answers, "answer")}. Nothing has been run. ` +
      "To have them checked, choose Run all." +
      (otherRates ? ` It was written for other rates. The page keeps those of ${mine.student}.` : ""));
  }

  function bar(picker) {
    const score = make("p", { className: "live-score" });
    const news = make("p", { role: "status" });
    const say = (...words) => news.replaceChildren(...words);
    const pick = () => chooseFile(picker, (file) => open(file, say)).click();
    const tools = make("div", { className: "live-tools" },
      button("Run all", () => runAll(say)),
      button("Download my notebook", download),
      button("Open my notebook", pick));
    const root = make("div", { className: "live-bar" }, score, tools, news);
    return { score, say, root };
  }

  const picker = make("input", { type: "file", hidden: true, className: "live-notebook-file" });
  const [top, bottom] = [bar(picker), bar(picker)];
  chooseFile(picker, (file) => open(file, top.say));
  document.querySelector(".run-it").replaceWith(top.root);
  top.root.append(picker);
  const leftOver = make("div", { className: "live-left-over" });
  document.querySelector("article > section").append(leftOver, bottom.root);
  if (Python.cannotStart()) top.say(...withCode(Python.cannotStart()));

  const alarm = make("div", { className: "live-alarm", role: "alert" });
  const loading = make("div", { className: "live-loading", hidden: true });
  document.body.append(alarm, loading);

  // Python can be on its way before anything is run. A cell that is waiting shows it there.
  Python.watch(({ kind, what, share, why }) => {
    loading.hidden = !["loading", "failed"].includes(kind) || cells.some((cell) => cell.running);
    if (kind === "failed") {
      loading.replaceChildren(`Python could not be loaded: ${why}. `, button("Try again", Python.start));
    } else if (kind === "loading") {
      loading.replaceChildren(share < 0.999 ? `Loading ${what}: ${Math.floor(100 * share)} %` : `Starting ${what}…`);
    }
  });

  cells.filter((cell) => NotebookFile.hasTag(cell, "own-file")).forEach((cell) => OwnFile.offer(cell, runAll));

  function showScore() {
    const { right, checks, outOfDate, written, toWrite } = work.progress();
    const { concepts, understood } = work.conceptProgress();
    const words = [
      outOfDate && `${outOfDate} more must be run again.`,
      toWrite && `${written} of ${toWrite} written.`,
      concepts && `${understood} of ${counted(concepts, "concept question")} right.`,
      Store.lasts() && "Your work is kept in this browser.",
      FRAMED && "Your work may be lost here, so open this page in its own tab.",
    ];
    for (const { score } of [top, bottom]) {
      const count = make("strong", {}, `${right} of ${counted(checks, "answer")} right.`);
      score.replaceChildren(count, ` ${words.filter(Boolean).join(" ")}`);
    }
  }

  function showLeftOver() {
    const keys = work.leftOver();
    leftOver.replaceChildren(...(keys.length ? [
      make("p", {}, make("strong", {}, "Your other work. "),
        "This has no place of its own on this page. It is included in your download."),
      ...keys.map((key) => make("pre", { tabIndex: 0 }, work.text(key))),
    ] : []));
  }

  function showAlarm() {
    const trouble = FRAMED && !work.keys().length ? "" : Store.trouble(); // it would cover the frame's warning
    if (alarm.dataset.trouble === trouble) return;
    alarm.dataset.trouble = trouble;
    alarm.replaceChildren(...(trouble ? [
      `Your work is not being saved, because this browser's storage is ${trouble}. ` +
        "Download it before you leave this page. ",
      button("Download my notebook", download),
    ] : []));
  }

  function refresh() {
    cells.forEach((cell) => cell.refresh());
    showScore();
    showLeftOver();
    showAlarm();
  }
  Python.startAhead(() => Cell.describeAhead(cells));
  ClassLink.attend(work, cells, top.root, refresh);
  Store.watch(refresh);
  refresh();
  // A phone may end the tab without warning, once it is out of sight.
  document.addEventListener("visibilitychange", () => cells.forEach((cell) => cell.editor?.flush()));
  addEventListener("beforeunload", (event) => {
    cells.forEach((cell) => cell.editor?.flush());
    if (Store.anyUnsaved()) event.preventDefault();
  });
}
