// "Arrange the lines": building an answer from shuffled lines, which book/_ext/puzzles.py made.
// The answer's text changes only when the lines are run, and what was typed there is set aside.
class Arrangement {
  constructor(cell, puzzle) {
    Object.assign(this, { cell, puzzle, selected: -1 });
    const list = (name) => make("div", { className: "arrange-lines", role: "group", "aria-label": name });
    [this.spare, this.placed] = [list("Lines to choose from"), list("Your lines")];
    this.news = make("p", { className: "visually-hidden", role: "status" });
    const moves = [
      ["↑", "Move up", "ArrowUp", () => this.move(-1)],
      ["↓", "Move down", "ArrowDown", () => this.move(1)],
      ["⇤", "Move left", "ArrowLeft", () => this.indent(-1)],
      ["⇥", "Move right", "ArrowRight", () => this.indent(1)],
      ["Remove", "Remove", "Delete", () => this.remove()],
    ];
    this.movers = moves.map(([sign, name, , act]) => button(sign, act, { "aria-label": name, title: name }));
    this.placed.onkeydown = (event) => {
      const act = moves.find(([, , key]) => key === event.key)?.[3];
      if (!act || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation(); // or the theme would turn to the next page
      this.selected = [...this.placed.children].indexOf(event.target);
      act();
      this.placed.children[this.selected]?.focus();
    };
    this.runner = button("Run these lines", () => this.run(), { className: "primary" });
    const wrong = ["You need every line.", "One line is wrong, so leave it out.",
      "Two lines are wrong, so leave them out."][puzzle.wrong];
    this.panel = make("div", { className: "arrange" },
      make("p", {}, make("b", {}, "Lines to choose from. "), `Press a line to add it to your answer. ${wrong}`),
      this.spare,
      make("p", {}, make("b", {}, "Your answer. "),
        "Press a line to select it, and then move or indent it with the buttons or the arrow keys."),
      puzzle.given && make("div", { className: "arrange-given" }, puzzle.given),
      this.placed,
      make("div", { className: "live-tools arrange-moves" }, ...this.movers),
      make("div", { className: "live-tools" }, this.runner, button("Stop", Python.stop, { className: "arrange-stop" })),
      this.news);
    this.toggle = button("", () => this.show(this.panel.hidden, true));
    this.back = button("Bring back what I typed", () => this.bringBack());
    cell.tools.after(this.panel, make("div", { className: "live-tools" }, this.back));
    this.show(false);
    Store.watch(() => this.draw());
  }

  // `lines` are those placed, `ran` is the text last made of them, and `typed` is what it replaced.
  get kept() {
    const kept = { lines: [], ran: null, typed: [], ...this.cell.work.record(`arranged/${this.cell.key}`) };
    return { ...kept, lines: kept.lines.filter(({ text }) => this.puzzle.pieces.includes(text)) };
  }

  keep(changes) {
    this.cell.work.setRecord(`arranged/${this.cell.key}`, { ...this.kept, ...changes });
  }

  get source() {
    const indented = this.kept.lines.map(({ text, depth }) => text.replace(/^(?=.)/gm, "    ".repeat(depth)));
    return [this.puzzle.given, ...indented].filter(Boolean).join("\n");
  }

  // The answer as it stands, in a list, if it is the reader's own typing.
  get typing() {
    this.cell.editor.flush();
    return this.cell.changed && this.cell.text !== this.kept.ran ? [this.cell.text] : [];
  }

  show(open, asked = false) {
    this.panel.hidden = !open;
    this.cell.root.classList.toggle("arranging", open);
    this.toggle.textContent = open ? "Go back to typing" : "Arrange the lines";
    (open ? this.back : this.cell.tools.querySelector(".shift")).before(this.toggle);
    this.draw();
    if (open) (this.spare.firstChild ?? this.runner).focus();
    else if (asked) this.toggle.focus();
  }

  run() {
    this.keep({ typed: [...this.kept.typed, ...this.typing], ran: this.source });
    this.cell.text = this.source;
    this.cell.run();
  }

  // Anything typed since then takes its turn in the list, so that no typing is ever dropped.
  bringBack() {
    const typed = [...this.typing, ...this.kept.typed];
    this.cell.text = typed.pop();
    this.keep({ typed, ran: null });
    this.show(false);
    this.cell.editor.focus();
  }

  change(lines, selected) {
    this.selected = selected;
    this.keep({ lines });
    const line = lines[selected];
    this.news.textContent = line ? `${this.describe(line, selected)}, of ${lines.length} lines.` : "Removed.";
  }

  describe({ text, depth }, place) {
    return `${text}, in place ${place + 1}, indented ${counted(depth, "time")}`;
  }

  add(text, place) {
    const { lines } = this.kept;
    this.change([...lines, { text, depth: lines.at(-1)?.depth ?? this.puzzle.depth }], lines.length);
    (this.spare.children[place] ?? this.spare.lastChild ?? this.placed.lastChild).focus({ preventScroll: true });
  }

  move(by) {
    const [{ lines }, to] = [this.kept, this.selected + by];
    if (!lines[to]) return;
    lines.splice(to, 0, ...lines.splice(this.selected, 1));
    this.change(lines, to);
  }

  indent(by) {
    const { lines } = this.kept;
    lines[this.selected].depth = Math.min(Math.max(lines[this.selected].depth + by, 0), 6);
    this.change(lines, this.selected);
  }

  remove() {
    const lines = this.kept.lines.filter((_, k) => k !== this.selected);
    this.change(lines, -1);
    this.spare.firstChild.focus({ preventScroll: true });
  }

  draw() {
    const { lines, typed } = this.kept;
    this.back.hidden = !typed.length;
    // A verdict on some other text would be taken for a verdict on these lines.
    this.cell.root.classList.toggle("not-yet-run", !this.panel.hidden && this.source !== this.cell.text);
    const drawn = JSON.stringify([lines, this.selected]);
    if (this.panel.hidden || drawn === this.drawn) return;
    this.drawn = drawn;
    const used = lines.map(({ text }) => text); // a solution may have the same line twice
    const spare = this.puzzle.pieces.filter((text) => !(used.includes(text) && used.splice(used.indexOf(text), 1)));
    this.spare.replaceChildren(...spare.map((text, k) => button(text, () => this.add(text, k))));
    let number = this.puzzle.given ? this.puzzle.given.split("\n").length + 1 : 1; // as errors count them
    this.placed.replaceChildren(...lines.map((line, k) => {
      const select = () => {
        this.change(lines, k);
        this.placed.children[k].focus();
      };
      const row = button(line.text, select, {
        "aria-label": this.describe(line, k), "aria-pressed": k === this.selected, "data-line": number });
      row.style.setProperty("--depth", line.depth);
      number += line.text.split("\n").length;
      return row;
    }));
    this.movers.forEach((mover) => (mover.disabled = !lines[this.selected]));
    this.runner.disabled = !lines.length;
  }
}
