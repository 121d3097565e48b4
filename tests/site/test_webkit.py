"""A chapter in WebKit, the engine of Safari, by way of Linux's WebKitGTK."""

import os
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

pytestmark = pytest.mark.long


@pytest.fixture
def webkit(tmp_path, monkeypatch):
    if not (shutil.which("WebKitWebDriver") and shutil.which("Xvfb")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs webkit2gtk-driver and xvfb")
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    with subprocess.Popen(["Xvfb", "-displayfd", "1"], stdout=subprocess.PIPE, text=True) as screen:
        try:
            settings = {"DISPLAY": f":{screen.stdout.readline().strip()}", "HOME": str(tmp_path)}
            service = webdriver.WebKitGTKService(
                shutil.which("WebKitWebDriver"), env=os.environ | settings
            )
            with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as driver:
                yield driver
        finally:
            screen.terminate()


def run(driver, name, code):
    cell = driver.find_element(By.CSS_SELECTOR, f'[data-answer="{name}"]')
    driver.execute_script("arguments[0].scrollIntoView({behavior: 'instant'})", cell)
    editor = cell.find_element(By.CSS_SELECTOR, "[role=textbox]")
    editor.click()
    editor.send_keys(Keys.CONTROL, "a")
    editor.send_keys(code)
    cell.find_element(By.CSS_SELECTOR, "button.primary").click()
    WebDriverWait(driver, 240).until(lambda _: cell.get_attribute("data-running") == "false")
    return cell


def test_a_chapter_works_in_webkit(webkit, address, outside):
    webkit.get(f"{address}notebooks/04-sensitivity.html")
    # The sandbox has replaced `fetch`, so this asks the browser in another way.
    request = f"r = new XMLHttpRequest(); r.open('GET', '{outside.address}', false); r.send()"
    cell = run(webkit, "drops", f'import js; js.eval("{request}")')
    assert "NetworkError" in cell.text and outside.seen == []
    webkit.execute_script(request)  # whereas the page itself does reach the server
    assert len(outside.seen) == 1

    cell = run(webkit, "s_32", "s_32 = v[2] * w[1] * 7")
    assert cell.find_element(By.CLASS_NAME, "verdict").text.startswith("Not yet"), cell.text

    right = "plots.stage_bars(v, birds.stages); s_32 = v[2] * w[1] / (v @ w)"
    cell = run(webkit, "s_32", right)
    assert cell.find_element(By.CLASS_NAME, "verdict").text == "Right."
    assert cell.find_element(By.CSS_SELECTOR, ".live-output img").get_property("naturalWidth") > 100

    webkit.refresh()
    assert "1 of 5" in webkit.find_element(By.CLASS_NAME, "live-score").text
    assert right in webkit.find_element(By.CSS_SELECTOR, '[data-answer="s_32"]').text
