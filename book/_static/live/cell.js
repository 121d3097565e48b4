// One cell on the page: an answer in code, an answer in words, or a worked example.
class Cell {
  // `about` is the cell's entry in the page's outline, and `original` its text before any change.
  constructor(about, original, book) {
    Object.assign(this, about, { published: original, book, work: book.work });
    this.holdsRates = Boolean(NotebookFile.hasTag(about, "population"));
    const selector = this.kind === "example" ? `.tag_${this.key}` : `[data-answer="${this.key}"]`;
    this.root = document.querySelector(selector);
    this.root.classList.add("live-cell", `live-${this.kind}`);
    this.holder = make("div", { className: "live-editor" });
    this.tools = make("div", { className: "live-tools" });
    this.status = make("div", { className: "live-status", role: "status" });
    this.output = make("div", { className: "live-output" });
    this.verdicts = make("div", { className: "live-verdicts", role: "status", "aria-live": "polite" });
    this.undo = button("Undo: bring back what I had", () => this.bringBack());
    this.root.append(this.holder, this.tools, this.undo, this.status, this.output, this.verdicts);
    if (this.kind === "example") this.close();
    else this.open();
    this.refresh();
  }

  // What Python may prepare unasked. The `opening` stops short of anything that the reader wrote.
  static describeAhead(cells) {
    const code = cells.filter((cell) => cell.kind !== "written");
    const last = code[code.findIndex((cell) => cell.kind === "answer" || cell.changed) - 1];
    return {
      name: LIVE_DATA.name,
      checks: code.flatMap((cell) => cell.checks),
      sources: code.map((cell) => cell.published),
      opening: last ? last.book.upTo(last) : [],
      width: document.querySelector("article").clientWidth,
    };
  }

  // Rates that came by a class's link take the published ones' place, and cannot be edited.
  get assigned() {
    return this.holdsRates ? this.work.record("rates") : null;
  }

  get original() {
    return this.assigned ?? this.published;
  }

  get changed() {
    return this.work.text(this.key) !== null;
  }

  get text() {
    return this.work.text(this.key) ?? this.original;
  }

  set text(text) {
    this.work.setText(this.key, text === this.original ? null : text);
  }

  open() {
    if (this.editor) return;
    this.root.classList.add("editing");
    this.root.querySelector(".folded")?.setAttribute("open", ""); // for when it is put back
    const changed = (text) => (this.text = text);
    const written = this.kind === "written";
    const label = this.kind === "example" ? this.title : `Your answer to ${this.title.toLowerCase()}`;
    this.editor = Editor[written ? "words" : "code"](
      this.holder, this.text, label, { changed, run: () => void this.run() });
    if (written) return;
    this.holder.addEventListener("focusin", Python.start, { once: true });
    this.runner = button("Run", () => this.run(), { className: "primary", title: "Shift+Enter" });
    this.stopper = button("Stop", Python.stop, { disabled: true });
    const shift = (sign, name, title) =>
      button(sign, () => this.editor[name](), {
        className: "shift", "aria-label": `${name[0].toUpperCase()}${name.slice(1)}`, title,
        onmousedown: (event) => event.preventDefault(), // or a phone's keyboard would close
      });
    this.tools.replaceChildren(
      this.runner, this.stopper,
      button(this.kind === "example" ? "Put it back" : "Start again", () => this.startAgain()),
      shift("⇤", "outdent", "Outdent (Ctrl+[)"), shift("⇥", "indent", "Indent (Ctrl+])"));
  }

  // An example is shown as it was printed, until the reader asks to change it.
  close() {
    this.editor = null;
    this.root.classList.remove("editing", "ran");
    [this.holder, this.output, this.verdicts, this.status].forEach((x) => x.replaceChildren());
    const edit = () => {
      this.open();
      this.editor.focus();
    };
    const unprinted = this.root.querySelector(".not-run");
    this.tools.replaceChildren(
      unprinted ? button("Run", () => this.run(), { className: "primary" })
        : button("Change and run", edit, { className: "quiet" }));
  }

  startAgain() {
    this.editor.flush();
    const [mine, focused] = [this.work.text(this.key), this.root.contains(document.activeElement)];
    if (mine !== null) this.work.setRecord(`undo/${this.key}`, mine);
    if (this.running) Python.stop();
    this.work.setRecord(`verdicts/${this.key}`, null);
    this.text = this.original;
    this.say();
    this.output.replaceChildren();
    if (this.kind === "example") this.close();
    if (focused && !this.editor) this.tools.firstChild.focus();
  }

  bringBack() {
    this.text = this.work.record(`undo/${this.key}`);
    this.work.setRecord(`undo/${this.key}`, null);
    this.editor.focus();
  }

  // Bring the cell into line with what is stored, which another tab may have changed.
  refresh() {
    if (this.changed || this.assigned) this.open();
    if (this.holdsRates) {
      this.editor?.lock(Boolean(this.assigned));
      this.tools.hidden = Boolean(this.assigned);
    }
    this.editor?.show(this.text);
    this.undo.hidden = this.changed || !this.work.record(`undo/${this.key}`);
    if (!this.checks.length) return;
    const { verdicts, current } = this.work.verdicts(this.key);
    const names = this.running && !this.judged ? [] : this.checks.filter((name) => verdicts[name]);
    const drawn = JSON.stringify([names, verdicts, current]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    // One error, or one change, is said once however many checks it touches.
    const alike = names.every((name) => verdicts[name].mistake === "error") || !current;
    const named = !alike && this.checks.length > 1;
    this.verdicts.setAttribute("aria-live", current ? "polite" : "off");
    this.verdicts.replaceChildren(...names.slice(0, alike ? 1 : Infinity)
      .map((name) => Output.verdict(name, verdicts[name], { named, current })));
  }

  say(...words) {
    this.status.replaceChildren(...words);
  }

  // For when the page passes to somebody else.
  clear() {
    if (this.kind === "example") this.close();
    this.output.replaceChildren();
    this.say();
    this.refresh();
    this.editor?.forget();
  }

  async run() {
    if (this.running) return this.running;
    this.open();
    this.editor.flush();
    let fingerprint, busyWith;
    const describe = () => {
      fingerprint = this.work.fingerprint(this.key);
      return { cells: this.book.upTo(this), checks: this.checks, width: this.root.clientWidth };
    };
    const hear = (message) => {
      if (message.kind === "loading") return this.showLoading(message);
      if (message.kind === "judged") return this.showEarly(message, fingerprint);
      if (message.kind !== "running") return Output.add(this.output, message);
      busyWith = this.book.cell(message.key);
      this.output.replaceChildren();
      this.say(busyWith === this ? "Running…" : "Running what this depends on…");
    };
    this.output.replaceChildren();
    this.root.classList.add("ran");
    this.say("Waiting for Python…");
    this.setRunning(Python.run(describe, hear));
    const ending = await this.running;
    this.say();
    if (ending.kind === "done") this.finish(ending, fingerprint);
    else this.explain(ending, busyWith);
    this.setRunning(null);
    return ending;
  }

  setRunning(running) {
    [this.running, this.judged] = [running, false];
    if (!running && document.activeElement === this.stopper) this.runner.focus();
    this.stopper.disabled = !running;
    this.root.setAttribute("data-running", Boolean(running));
    this.refresh();
  }

  // A figure is slow to draw, so the verdicts come ahead of it.
  showEarly({ verdicts }, fingerprint) {
    this.judged = true;
    this.work.setRecord(`verdicts/${this.key}`, { verdicts, fingerprint });
    this.say("Drawing the figure…");
    this.refresh();
  }

  showLoading({ what, share }) {
    if (this.status.firstChild?.textContent !== `Loading ${what}… `) {
      this.say(`Loading ${what}… `, make("progress", { max: 1, "aria-hidden": "true" }));
    }
    if (share > 0 && share < 0.999) this.status.lastChild.value = share;
    else this.status.lastChild.removeAttribute("value");
  }

  finish({ verdicts, trouble, earlier }, fingerprint) {
    const note = (text) => Output.add(this.output, { kind: "note", text });
    const told = Object.values(verdicts).some((verdict) => verdict.mistake === "error");
    if (trouble && !told) note(`This cell ${trouble}`);
    const broken = earlier.map((key) => this.book.cell(key).title);
    if (broken.length) note(`Earlier code stopped with an error: ${broken.join("; ")}.`);
    if (this.checks.length) this.work.setRecord(`verdicts/${this.key}`, { verdicts, fingerprint });
    else if (!this.output.childNodes.length) this.say("It ran, and has nothing to show.");
  }

  // `extra` means that Python is running, and that only a further package could not be had.
  explain({ kind, why, extra }, busyWith) {
    const elsewhere = busyWith && busyWith !== this;
    const where = elsewhere ? ` It was running earlier code: ${busyWith.title}.` : "";
    if (kind === "stopped") this.say(`Stopped.${where} Your text is still here.`);
    else if (kind === "impossible") this.say(...withCode(why));
    else if (kind === "crashed") {
      this.say(`Python gave out, as it does when memory runs out or a function calls itself ` +
        `without end.${where} Your text is still here, and Run starts Python again.`);
    } else {
      const what = extra ? `This code needs a download, which failed (${why}). Answers that do not need it still run.`
        : `Python could not be loaded: ${why}.`;
      this.say(`${what} Check your connection. If the site has been ` +
        `updated, reload the page. ${Store.lasts() ? "Your text is kept." : "Download your notebook first."} `,
        button("Try again", () => this.run()));
    }
  }
}
