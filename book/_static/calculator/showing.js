// Results to elements. Every name goes in as a text node, and is never parsed as HTML.
const Showing = (() => {
  const STEPS = 50;
  const { colours } = JSON.parse(document.getElementById("course-data").textContent);
  const colour = (i) => colours[i % colours.length];
  const { figure } = Maths;

  function element(tag, attributes = {}, ...children) {
    const drawn = ["svg", "path", "text"].includes(tag);
    const made = drawn
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  function table(caption, corner, columns, names, rows) {
    const head = element("tr", {}, element("td", {}, corner),
      ...columns.map((name) => element("th", { scope: "col" }, name)));
    const body = rows.map((cells, i) =>
      element("tr", {}, element("th", { scope: "row" }, names[i]), ...cells));
    return element("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": caption },
      element("table", { class: "popteach-table" }, element("caption", {}, caption),
        element("thead", {}, head), element("tbody", {}, ...body)));
  }

  // As growth_in_words, in popteach/maths/support/steps.py.
  function sentence(rate, { text, years }) {
    const percent = (x) => (Math.abs(x - 1) * 100).toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
    const logYearly = Math.log(rate) / (years || 1);
    const [change, yearly] = [rate, Math.exp(Math.min(logYearly, 20))].map(percent);
    const opening = `λ = ${rate.toFixed(6)}: `;
    if (change === "0.0" && yearly === "0.0") return `${opening}holds about steady`;
    const said = (x) => (x === "0.0" ? "less than 0.1" : x);
    const words = `${opening}${rate > 1 ? "grows" : "falls"} ${said(change)} % a `;
    if (years === 1) return `${words}year`;
    return words + (text ? `step (${text})` : "step") + (years && logYearly < 10 ? `, which is ${said(yearly)} % a year` : "");
  }

  function advice(notes) {
    if (!notes.length) return [];
    return [element("div", { id: "advice", class: "refusal" }, element("strong", {}, "Things to check"),
      element("ul", {}, ...notes.map((note) => element("li", {}, note))))];
  }

  function results(A, stages, { w, v, sensitivity, elasticity, why }) {
    if (why) return [element("p", { class: "refusal" }, why)];
    const unit = v[0] > 1e-300 ? v[0] : 1;
    const scale = unit === v[0] ? "first stage = 1" : "sum = 1, because the first stage has a value of 0";
    const grid = (caption, values) => table(caption, "to \\ from", stages, stages,
      values.map((row, i) => row.map((x, j) =>
        element("td", A[i][j] ? {} : { class: "impossible" }, A[i][j] ? figure(x) : `(${figure(x)})`))));
    return [
      table("By stage", "", ["Stable share w", `Reproductive value v (${scale})`], stages,
        w.map((share, i) => [share, v[i] / unit].map((x) => element("td", {}, figure(x))))),
      grid("Sensitivity (brackets mark transitions that the matrix does not have)", sensitivity),
      grid("Elasticity", elasticity),
    ];
  }

  function projection(A, stages, start, { text, name }) {
    const logs = Maths.project(A, start, STEPS);
    const seen = logs.flat().filter(Number.isFinite);
    const high = Math.floor(Math.max(0, ...seen)) + 1;
    const low = Math.floor(Math.min(high - 1, ...seen));
    const x = (step) => 56 + (272 * step) / STEPS;
    const y = (log) => 180 - (170 * (log - low)) / (high - low);
    const label = (at, words, more) =>
      element("text", { x: at[0], y: at[1], "text-anchor": "middle", ...more }, words);
    const marks = [
      label([192, 214], text && name === "step" ? `Step (of ${text})` : name[0].toUpperCase() + name.slice(1)),
      label([-95, 11], "Individuals (log scale)", { transform: "rotate(-90)" }),
    ];
    for (let step = 0; step <= STEPS; step += 10) marks.push(label([x(step), 196], step));
    for (let log = low; log <= high; log += Math.ceil((high - low) / 6)) {
      marks.push(element("path", { d: `M56 ${y(log)}h272`, stroke: "#e4e4e4" }),
        label([52, y(log) + 4], log > -3 && log < 4 ? figure(10 ** log) : `1e${log}`, { "text-anchor": "end" }));
    }
    stages.forEach((_, i) => {
      const there = (t) => Number.isFinite(logs[t]?.[i]);
      const d = logs.map((n, t) => (there(t) ? `${there(t - 1) ? "L" : "M"}${x(t)} ${y(n[i])}h0` : ""));
      marks.push(element("path", { d: d.join(""), stroke: colour(i), fill: "none", "stroke-width": 2, "stroke-linecap": "round" }));
    });
    const total = logs[STEPS].reduce((sum, log) => sum + 10 ** log, 0);
    const notation = total > 1e12 || (total > 0 && total < 1e-4) ? "scientific" : "standard";
    const count = total.toLocaleString("en", { maximumSignificantDigits: 4, notation });
    const description = `Projection: ${count} after ${STEPS} ${name}s`;
    return element("div", { class: "chart" }, element("strong", {}, description),
      element("svg", { viewBox: "0 0 340 220", role: "img", "aria-label": description, "font-size": 12, fill: "#222" }, ...marks),
      ...stages.map((name, i) => element("span", { style: `border-color:${colour(i)}` }, name)));
  }

  return { advice, element, projection, results, sentence, table };
})();
