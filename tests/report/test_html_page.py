"""report.html in a real browser."""

import os
import shutil

import pytest

from cutest_cg.report.write import write_report
from cutest_cg.results import Results
from tests.report.samples import F, rows_of

webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
pytestmark = pytest.mark.slow
RESULTS = "//section[h2='Results']"


@pytest.fixture(scope="module")
def browser():
    driver = shutil.which("chromedriver")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not (driver and chromium):
        pytest.skip("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = (
        "headless disable-gpu disable-background-networking disable-component-update disable-sync"
    )
    for flag in (*flags.split(), "no-first-run"):
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    rows = rows_of((100, 1), (F, 2), (9, 3), (20, 4), methods=("<b>", "a&b 5%"))
    write_report(Results(rows), out)
    # Moved away from its figures, as when it is mailed.
    return (out / "report.html").rename(tmp_path_factory.mktemp("alone") / "report.html").as_uri()


@pytest.fixture
def page(browser, address):
    browser.get(address)
    return browser


def problems(page):
    first_cells = page.find_elements("xpath", f"{RESULTS}//tbody/tr/td[1]")
    return [cell.text for cell in first_cells if cell.is_displayed()]


def test_a_column_sorts_by_cost_with_failures_last(page):
    heading = page.find_element("xpath", f"{RESULTS}//th[.='<b>']")
    heading.click()
    assert problems(page) == ["P3", "P4", "P1", "P2"]
    heading.click()
    assert problems(page) == ["P1", "P4", "P3", "P2"]
    page.find_element("xpath", f"{RESULTS}//th[.='Problem']").click()
    assert problems(page) == ["P1", "P2", "P3", "P4"]


def test_rows_filter_by_any_text(page):
    search = page.find_element("xpath", f"{RESULTS}//input")
    search.send_keys("MAXITER p")
    assert problems(page) == ["P2"]
    assert page.find_element("xpath", f"{RESULTS}//output").text == "1 of 4 rows"
    search.send_keys(webdriver.Keys.BACKSPACE * 9)
    assert len(problems(page)) == 4


def test_the_page_needs_no_other_file(page):
    widths = page.execute_script("return Array.from(document.images, image => image.naturalWidth)")
    assert len(widths) == 6
    assert min(widths) > 1000
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert page.get_log("browser") == []
