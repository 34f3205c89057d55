"""The page in Chromium, with no network and far from Greenwich."""

import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import Select, WebDriverWait

from rtraim.files.truth import Truth
from rtraim.gnss.frames import Geodetic
from rtraim.review.page import chart_library, run_page
from tests.support.needs import need_program
from tests.support.results import made_report, run_of

MARKUP = "</script><a href='x'>y</a><img src=x>"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    need_program("chromium", "chromium")
    need_program("chromedriver", "chromium-driver")
    reports = [made_report(second, detail=True, speed_m_s=0.0) for second in range(120)]
    reports[60] |= {"status": "alert", "reasons": [MARKUP], "hpl_m": 804.0, "spoofing_evidence": [MARKUP]}
    reports[61] |= {"unused": {MARKUP: MARKUP}, "settings": {MARKUP: MARKUP}, "limited_by": [MARKUP]}
    page = tmp_path_factory.mktemp("page") / "page.html"
    run = run_of(reports, Truth.fixed(Geodetic(47.00001, 8.0, 502.0)))
    page.write_text(run_page(MARKUP, run, chart_library()), encoding="utf-8")

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    offline = ("--host-resolver-rules=MAP * ~NOTFOUND", "--disable-background-networking", "--remote-debugging-pipe")
    for flag in ("--headless", "--no-sandbox", "--window-size=1200,900", *offline):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Kolkata"})
        driver.get(page.as_uri())
        until(driver, "document.body.dataset.drawn")
        yield driver


def until(browser, expression):
    return WebDriverWait(browser, 120, 0.1).until(lambda _: browser.execute_script(f"return {expression}"))


def test_it_draws_hovers_and_zooms_offline(browser):
    """One test, so that parallel runs start one browser."""
    charts = browser.find_elements("css selector", ".chart")
    assert len(charts) == 15 and all(chart.find_elements("css selector", ".trace path") for chart in charts)
    injected = "a[href], a:not(.modebar-btn), img"  # plotly 6.0 makes its buttons of anchors
    assert not browser.find_elements("css selector", injected) and MARKUP in browser.title

    area = browser.find_element("css selector", "#horizontal .nsewdrag")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", area)
    x, y = browser.execute_script(
        "const {xaxis, yaxis} = document.getElementById('horizontal')._fullLayout;"
        "return [xaxis.d2p('2026-03-01 00:01') - xaxis._length / 2, yaxis.d2p(804) - yaxis._length / 2]"
    )
    webdriver.ActionChains(browser).move_to_element_with_offset(area, round(x), round(y)).perform()
    label = until(browser, "document.querySelector('#horizontal .hovertext')?.textContent")
    assert "804.00 m" in label and "2026-03-01 00:01:00" in label

    whole = browser.execute_script("return String(document.getElementById('states').layout.xaxis.range)")
    webdriver.ActionChains(browser).click_and_hold(area).move_by_offset(60, 0).move_by_offset(60, 0).release().perform()
    assert until(browser, "/ 00:0(0:59|1:00)/.test(document.getElementById('states').layout.xaxis.range[0])")
    webdriver.ActionChains(browser).pause(0.5).double_click(area).perform()
    assert until(browser, f"String(document.getElementById('states').layout.xaxis.range) == '{whole}'")

    Select(browser.find_element("id", "satellite")).select_by_visible_text("E11")
    assert until(browser, "document.querySelectorAll('#residuals .scatterlayer .trace').length == 1")
    assert browser.get_log("browser") == []  # a script's error, or a refused request
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
