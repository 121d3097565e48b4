import os
import shutil
import socket
import socketserver
import threading
from pathlib import Path

import browsing
import matplotlib.pyplot as plt
import pytest
from filelock import FileLock

import book

collect_ignore = ["stored"]  # or nbval would run the notebooks that users have stored


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def site(tmp_path_factory, pytestconfig):
    """The built site. POPTEACH_BUILT_SITE names one to use in place of a fresh build.

    Without --all, chapter 4 is the only notebook that is run for it.
    """
    if built := os.environ.get("POPTEACH_BUILT_SITE"):
        return Path(built).resolve()
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder  # one for all
    with FileLock(folder / "site.lock"):
        if not (status := folder / "site.status").exists():
            only = None if pytestconfig.getoption("--all") else ["04"]
            status.write_text(str(book.build("-q", "--path-output", folder, only=only)))
    assert status.read_text() == "0", "the site did not build"
    return folder / "_build" / "html"


@pytest.fixture(scope="session")
def browser():
    if browsing.chromium() is None:
        why = "needs Chromium or Chrome: install either, or set POPTEACH_BROWSER to its path"
        pytest.fail(why) if os.environ.get("CI") else pytest.skip(why)
    with browsing.launch() as running:
        yield running


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    """The machine's own Firefox, which Playwright cannot drive."""
    from marionette_driver.marionette import Marionette

    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Firefox")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    folder = str(tmp_path_factory.mktemp("firefox"))
    options = {"headless": True, "gecko_log": folder, "workspace": folder}
    client = Marionette(bin=os.path.realpath(program), port=port, app="fxdesktop", **options)
    try:
        client.start_session()
        yield client
    finally:
        client.cleanup()


@pytest.fixture(scope="session")
def address(browser, site):
    """The site, served under a sub-path as GitHub Pages would serve it."""
    with browsing.serve(site) as served:
        yield served


@pytest.fixture
def outside():
    """A server of our own that answers anybody, and notes every connection made to it."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            server.seen.append(self.request.recv(9999))
            headers = "Access-Control-Allow-Origin: *\r\nContent-Type: text/javascript"
            self.request.sendall(f"HTTP/1.0 200 OK\r\n{headers}\r\n\r\n".encode())

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.address = [], f"http://127.0.0.1:{server.server_address[1]}/out"
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def page(browser, address):
    """A tab that fails its test on a script error, a missing file or a request to another host.

    It has no service worker, which would hide requests from the tests that intercept them.
    """
    context = browser.new_context(base_url=address, service_workers="block")
    tab, faults = context.new_page(), []

    def outside(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(address), outside)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    tab.on("console", lambda note: note.type == "error" and faults.append(note.text))
    yield tab
    context.close()
    assert faults == []
