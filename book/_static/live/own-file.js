// "Use my own file", above a cell that is tagged own-file. Chapter 15's has lists as well.
const OwnFile = (() => {
  const MOST_BYTES = 10e6; // as in popteach/reading/files.py

  // Each kind of control calls `choose` with a list of texts. See book/_ext/in_page/census_lists.py.
  const CONTROLS = {
    one: ({ options, value }, choose) =>
      make("select", { onchange: ({ target }) => choose([target.value]) },
        ...options.map(([x, words]) => make("option", { value: x, selected: x === value[0] }, words))),
    typed: ({ value }, choose) =>
      make("input", { type: "text", value: value[0], onchange: ({ target }) => choose([target.value]) }),
    several({ options, value }, choose) {
      const ticked = new Set(value); // in the order of ticking, since the first stage ticked comes first
      const box = (x) => make("input", { type: "checkbox", checked: ticked.has(x), onchange() {
        if (!ticked.delete(x)) ticked.add(x);
        choose([...ticked]);
      } });
      return make("div", {}, ...options.map((x) => make("label", {}, box(x), x || "(blank)")));
    },
    order({ value }, choose) {
      const moveUp = ({ target: { parentNode: item } }) => {
        item.after(item.previousSibling);
        if (!item.previousSibling) item.nextSibling.lastChild.focus(); // the first has no button
        choose([...item.parentNode.children].map((x) => x.firstChild.data));
      };
      return make("ol", {}, ...value.map((x) =>
        make("li", {}, x, button("Move up", moveUp, { "aria-label": `Move up: ${x}` }))));
    },
  };

  function labelled(control, choose) {
    const [field, id] = [CONTROLS[control.kind](control, choose), `census-${control.name}`];
    const hint = make("small", { id: `${id}-hint` }, control.hint ?? "");
    if (!field.matches("select, input")) {
      return make("fieldset", { "aria-describedby": hint.id }, make("legend", {}, control.label), field, hint);
    }
    field.id = id;
    field.setAttribute("aria-describedby", hint.id);
    return make("div", {}, make("label", { htmlFor: id }, control.label), field, hint);
  }

  // Returns the function that takes a file's name.
  function addLists(cell, bar, say) {
    const lists = make("div", { className: "census-lists" });
    const news = make("p", { className: "census-news", role: "status" });
    const results = make("div", { className: "census-results" });
    bar.append(lists, news, results);
    const record = `lists/${cell.key}`;
    let file, choices, latest, busy;

    // A control that already shows the right thing stays, since the reader may be using it.
    function draw(controls) {
      const nodes = controls.map((control) => {
        const same = [...lists.children].find((x) => JSON.stringify(x.control) === JSON.stringify(control));
        return same ?? Object.assign(labelled(control, (value) => {
          choices[control.name] = control.value = value;
          update();
        }), { control });
      });
      const focused = [...lists.children].find((x) => x.contains(document.activeElement));
      [...lists.children].forEach((x) => nodes.includes(x) || x.remove());
      nodes.forEach((x, k) => lists.children[k] === x || lists.insertBefore(x, lists.children[k] ?? null));
      if (focused?.isConnected !== false) return;
      nodes.find((x) => x.control.name === focused.control.name)?.querySelector("select, input, li + li button")?.focus();
    }

    // Code that the reader typed is never replaced.
    function write(code) {
      cell.editor?.flush();
      const kept = cell.work.record(record);
      const typed = cell.changed && cell.text !== kept?.code;
      cell.work.setRecord(record, { file, choices, code: typed ? kept?.code : code });
      if (typed) {
        return results.append(
          make("p", {}, "The cell below holds code that you typed, so the lists have not changed it. This is their call:"),
          make("pre", { tabIndex: 0 }, code));
      }
      cell.text = code;
      cell.root.classList.add("ran"); // which hides the sample's output
      cell.output.replaceChildren();
    }

    function show(reply) {
      choices = reply.choices;
      say(`${file} stays on your computer. `, reply.layout);
      draw(reply.controls);
      news.replaceChildren(reply.news);
      for (const { html, text } of reply.parts) {
        if (html) Output.add(results, { kind: "html", html });
        else results.append(make("p", {}, text));
      }
      if (reply.code) write(reply.code);
    }

    // The job takes the cell's place in the notebook, so that Python need not run the earlier cells again.
    async function update() {
      latest = JSON.stringify([file, choices]);
      if (busy) return;
      let asked, reply, ending;
      const describe = () => {
        const source = `from in_page import census_lists\ncensus_lists.send(${JSON.stringify((asked = latest))})`;
        return { cells: [...cell.book.upTo(cell).slice(0, -1), { key: cell.key, source, own: true }], checks: [], width: 0 };
      };
      results.setAttribute("aria-busy", (busy = true));
      news.replaceChildren("Working… ", button("Stop", Python.stop));
      do {
        reply = null;
        ending = await Python.run(describe, (message) => message.kind === "lists" && (reply = message));
      } while (ending.kind === "done" && asked !== latest);
      results.setAttribute("aria-busy", (busy = false));
      results.replaceChildren();
      if (reply && ending.kind === "done") return show(reply);
      const why = ending.trouble ? `Reading the file ${ending.trouble}` : ending.why ?? "Python was stopped";
      news.replaceChildren(...withCode(`There is no result. ${why.replace(/\.?$/, ".")} `), button("Try again", update));
    }

    return (name) => {
      const kept = cell.work.record(record);
      [file, choices] = [name, kept?.file === name ? kept.choices : {}];
      lists.replaceChildren();
      say(`${name} stays on your computer.`);
      update();
    };
  }

  function putInCell(cell, name, say, runAll) {
    const line = `file = ${JSON.stringify(name)}`;
    // The sample's step says nothing about the reader's own.
    const text = cell.changed ? cell.text : cell.text.replace(/^step = .*/m, 'step = None  # such as "6 months"');
    cell.text = /^file = /m.test(text) ? text.replace(/^file = .*/m, () => line) : `${line}\n${text}`;
    say(`${name} stays on your computer. Choose it again if you reload this page. `,
      button("Run the rest of the chapter on it", () => runAll(say)));
    cell.run();
  }

  function offer(cell, runAll) {
    const news = make("p", { role: "status" });
    const say = (...words) => news.replaceChildren(...words);
    const input = chooseFile(make("input", { type: "file", className: "live-own-file" }), async (file) => {
      if (file.size > MOST_BYTES) return say(`${file.name} is too large: the limit is 10 MB.`);
      Python.addFile(file.name, await file.arrayBuffer());
      use(file.name);
    });
    const bar = make("div", { className: "live-bar" }, make("label", {}, "Use my own file ", input), news);
    const use = NotebookFile.hasTag(cell, "census-lists")
      ? addLists(cell, bar, say)
      : (name) => putInCell(cell, name, say, runAll);
    const fileIn = (text) => text.match(/^file = ".*"/m)?.[0];
    if (fileIn(cell.text) && fileIn(cell.text) !== fileIn(cell.published)) {
      say("The page does not keep your file. Choose it again before you run this.");
    }
    cell.root.before(bar);
  }

  return { offer };
})();
