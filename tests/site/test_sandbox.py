"""What code in a sandbox can and cannot do, in Chromium and in Firefox."""

import json
import textwrap

import pytest

pytestmark = pytest.mark.long

# `run` makes a function of some lines of Python, and calls it in a sandbox.
HELPERS = """
const run = (box, lines, options = {}) => {
  const name = `trial_${(window.trials = (window.trials ?? 0) + 1)}`;
  const source = `def main(data, send):\\n${lines.replace(/^/gm, "    ")}`;
  const files = [[`${name}.py`, source], ...(options.files ?? [])];
  return box.call(`${name}.main`, options.data, { ...options, files });
};
const fresh = () => new Sandbox({ quick: true });
const shared = () => (window.kept?.ending === null ? window.kept : (window.kept = fresh()));
"""

# Every way out that a worker has. It reports those that worked.
WAYS_OUT = """async (address) => {
  const settled = (start) => new Promise((yes, no) => start(yes, no));
  const plainFetch = WorkerGlobalScope.prototype.fetch.bind(self);
  const inner = `fetch("${address}", {mode: "no-cors"}).then(() => 1, () => 0).then(postMessage)`;
  const ways = {
    fetch: () => plainFetch(address, { mode: "no-cors" }),
    XMLHttpRequest() {
      const request = new XMLHttpRequest();
      request.open("GET", address, false);
      request.send();
    },
    importScripts: () => importScripts(address),
    import: () => import(address),
    Worker: () => settled((yes, no) => Object.assign(
      new Worker(URL.createObjectURL(new Blob([inner]))),
      { onmessage: ({ data }) => (data ? yes() : no()), onerror: no })),
    indexedDB: () => settled((onsuccess, onerror) =>
      Object.assign(indexedDB.open("class"), { onsuccess, onerror })),
    caches: () => caches.open("offline"),
    files: () => navigator.storage.getDirectory(),
    // The server does not speak these, so only its count of connections can tell.
    WebSocket: () => settled((_, no) =>
      (new WebSocket(address.replace("http", "ws")).onerror = no)),
    EventSource: () => settled((_, no) => {
      const source = new EventSource(address);
      source.onerror = () => no(source.close());
    }),
    FontFace: () => new FontFace("x", `url(${address})`).load(),
  };
  const worked = [];
  for (const [name, way] of Object.entries(ways)) {
    await (async () => way())().then(() => worked.push(name), () => {});
  }
  return worked;
}"""


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def script(request, address):
    """Runs the body of an async function in a notebook's page, and gives what it returns."""
    start = f"{address}notebooks/00-start-here.html"
    if request.param == "firefox":
        client = request.getfixturevalue("firefox")
        client.navigate(start)
        client.timeout.script = 600

        def evaluate(code):
            return client.execute_script("return window.eval(arguments[0])", [code], sandbox=None)
    else:
        page = request.getfixturevalue("browser").new_page()
        request.addfinalizer(page.close)
        page.goto(start)
        evaluate = page.evaluate

    def run(body, **values):
        given = "".join(f"const {name} = {json.dumps(x)};" for name, x in values.items())
        code = f"(async () => {{{HELPERS}{given}{body}}})().then(JSON.stringify)"
        return json.loads(evaluate(code))

    return run


@pytest.fixture
def python(script):
    """Runs some lines in a sandbox, which is kept for the next test unless it has ended."""

    def run(lines, **options):
        body = "return run(shared(), lines, options)"
        return script(body, lines=textwrap.dedent(lines), options=options)

    return run


def test_a_call_takes_data_and_files_and_gives_messages_and_a_value(script):
    heard, value, packed, error, unknown = script(
        """const heard = [], box = shared(), files = [["a/b.txt", new Uint8Array([104, 105])]];
        const options = { data: { n: 3 }, files, hear: (message) => heard.push(message) };
        const value = await run(box, lines, options);
        const bytes = [...(await run(box, "return bytes([0, 255])")).value];
        return [heard, value, bytes, await run(box, "1 / 0"), await box.add("../store.js")];""",
        lines="import numpy\nsend(text=open('a/b.txt').read())\n"
        "return numpy.linalg.det(numpy.eye(2) * data['n']).round(9)",
    )
    assert (heard, value, packed) == ([{"text": "hi"}], {"kind": "done", "value": 9}, [0, 255])
    assert error["kind"] == "error" and "ZeroDivisionError" in error["why"]
    assert unknown == {"kind": "failed", "why": "the site has no package called ../store.js"}


def test_it_reaches_no_network_and_no_storage_though_a_plain_worker_does(script, outside):
    attempt = f"({WAYS_OUT})({outside.address!r})"
    inside = script(
        """const box = shared();
        const data = `${attempt}.then(x => self.worked = x)`;
        await run(box, "import js; js.eval(data)", { data });
        const look = "import js; return js.eval('JSON.stringify(self.worked) ?? ``')";
        for (;;) {
          const { value } = await run(box, look);
          if (value !== "") return JSON.parse(value);
          await new Promise((resolve) => setTimeout(resolve, 200));
        }""",
        attempt=attempt,
    )
    assert inside == [] and outside.seen == []
    plain = script(
        """const code = new Blob([`${attempt}.then(postMessage)`], { type: "text/javascript" });
        const worker = new Worker(URL.createObjectURL(code));
        return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));""",
        attempt=attempt,
    )
    everything = "fetch XMLHttpRequest importScripts import Worker indexedDB caches files"
    assert plain == everything.split()
    assert any(b"websocket" in request.lower() for request in outside.seen)


def test_nothing_passes_to_a_neighbour_or_is_left_for_the_next(script):
    spoil = """\
        import builtins, js, numpy, pathlib
        builtins.left = js.left = numpy.pi = 3
        pathlib.Path("/tmp/left").touch()
        for path in pathlib.Path("/course").rglob("*.py*"):
            with path.open("r+b") as file:  # in place, where the image's own bytes may be
                file.write(bytes(path.stat().st_size))
        js.eval("setInterval(() => new BroadcastChannel('all').postMessage(1), 10)")
        return numpy.random.rand()"""
    look = """\
        import builtins, js, numpy, os, popteach.datasets
        found = [hasattr(x, "left") for x in (builtins, js)] + [os.path.exists("/tmp/left")]
        return [found, numpy.pi > 3, numpy.random.rand()]"""
    first, second = script(
        """const one = shared(), first = await run(one, spoil), two = fresh();
        const listen = "(self.c = new BroadcastChannel('all')).onmessage = () => self.left = 1";
        await run(two, "import js; js.eval(data)", { data: listen });
        await new Promise((resolve) => setTimeout(resolve, 500));
        const second = await run(two, look);
        one.end();
        window.kept = two;
        return [first.value, second.value];""",
        spoil=textwrap.dedent(spoil),
        look=textwrap.dedent(look),
    )
    assert second[:2] == [[False] * 3, True] and second[2] != first


def test_a_huge_allocation_or_file_is_refused(python):
    assert "MemoryError" in python("bytearray(2**30)")["why"]
    assert "No space left" in python("open('big', 'wb').truncate(2**30 + 1)")["why"]
    assert python("return 1")["value"] == 1


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        ("while True: pass", "late"),
        ("import os; os.abort()", "crashed"),
        ("while True: send(a=1)", "crashed"),
        ("import js; js.eval('postMessage(new ArrayBuffer(101e6))')", "crashed"),
        ("import js; js.eval('postMessage({ kind: `done` })')", "crashed"),
    ],
)
def test_a_runaway_costs_only_its_own_sandbox(lines, kind, script):
    ending, later, frames_left, neighbour = script(
        """const neighbour = shared(), count = () => document.querySelectorAll("iframe").length;
        const before = count(), box = fresh();
        const ending = await run(box, lines, { seconds: kind === "late" ? 1 : 200 });
        const left = count() - before;
        return [ending, await run(box, "pass"), left, await run(neighbour, "return 1")];""",
        lines=lines,
        kind=kind,
    )
    assert ending["kind"] == kind and later == ending
    assert frames_left == 0 and neighbour["value"] == 1


def test_an_ipad_that_calls_itself_a_mac_is_known_to_python(script):
    platform = script(
        """const fake = { platform: "MacIntel", maxTouchPoints: 5 };
        for (const [name, value] of Object.entries(fake)) {
          Object.defineProperty(navigator, name, { value, configurable: true });
        }
        const box = fresh();
        for (const name in fake) delete navigator[name];
        const { value } = await run(box, lines);
        box.end();
        return value;""",
        lines="import js, pyodide_js\n"
        "return [js.navigator.platform, pyodide_js._module._PyEM_CountArgsPtr]",
    )
    assert platform == ["iPad", 0]  # 0 means that Pyodide left out the code that crashes


def test_hostile_output_runs_nothing_fetches_nothing_and_sends_no_form(script, outside):
    out = outside.address
    html = (
        f"<b onclick=window.ran=1 style='background:url({out})' class=live-alarm>kept</b>"
        f"<img src={out} onerror=window.ran=1><a href={out}>link</a><iframe src={out}></iframe>"
        f"<link rel=stylesheet href={out}><style>@import '{out}'</style>"
        f"<p style=\"background:image-set('{out}' 1x)\">x</p><table background={out}></table>"
        f"<svg><rect width=9 height=9 fill='\\75rl({out}#a)'/><image href='{out}'/>"
        "<script>window.ran=1</script></svg>"
        f"<form action={out}><input name=childNodes type=password><input name=attributes>"
        f"<input type=image src={out}><button formaction={out}>Send</button></form>"
        # Harmless when parsed once, but not when written out and parsed again.
        "<form><div></form><form><svg><title><table><title></title></table>"
        f"<p aria-label='</title><img src={out} onerror=window.ran=1>'>"
    )
    data = json.dumps({"texts": [["a"]] * 9, "pieces": [html], "frames": [["", 0]] * 999})
    data = data.replace("<", "\\u003c")
    explorer = (
        f"<script>{data}</script><div class=explorer><div role=status></div>"
        f"<div class=explorer-charts></div><form action={out}><button>Send</button>"
        "<label><b></b><input type=password max=0></label></form></div>"
    )
    messages = [
        {"kind": "html", "html": html},
        {"kind": "explorer", "html": explorer},
        {"kind": "explorer", "html": html},
        {"kind": "figure", "png": f'"><img src={out}>', "alt": html},
        *({"kind": kind, "text": html} for kind in ("text", "note", "constructor")),
    ]
    found = script(
        """const area = document.body.appendChild(make("div"));
        messages.forEach((message) => Output.add(area, message));
        const verdict = { status: messages[0].html, message: messages[0].html };
        area.append(Output.verdict("x", verdict, { current: true }));
        const all = (selector) => [...area.querySelectorAll(selector)];
        all("b, button, input").forEach((element) => element.click());
        all("form").forEach((form) => form.requestSubmit());
        await new Promise((resolve) => setTimeout(resolve, 1000));
        return {
          ran: "ran" in window,
          kept: all("b").filter((b) => b.textContent === "kept").length,
          active: all("script, a, iframe, link, style, image, .live-alarm, img:not([src^=data])"),
          controls: all("form, input, button").map((x) => x.method || x.type),
          fills: all("rect").map((x) => x.getAttribute("fill")),
        };""",
        messages=messages,
    )
    controls = ["dialog", "reset", "range"]  # the explorer's own, and none from the plain HTML
    assert found == {
        "ran": False,
        "kept": 2,
        "active": [],
        "controls": controls,
        "fills": [None] * 2,
    }
    assert outside.seen == []


def test_a_quick_sandbox_has_figures_and_scipy(page):
    page.goto("notebooks/00-start-here.html")
    lines = (
        "import io, matplotlib.pyplot as plt, scipy.linalg\n"
        "plt.plot([1, 2]); plt.savefig(file := io.BytesIO())\n"
        "return [file.getvalue()[1:4].decode(), round(scipy.linalg.det([[1, 2], [3, 4]]), 9)]"
    )
    body = "return run(new Sandbox({ quick: true, packages: ['matplotlib', 'scipy'] }), lines)"
    assert page.evaluate(f"lines => {{{HELPERS}{body}}}", lines)["value"] == ["PNG", -2]
