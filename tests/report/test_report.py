import base64
import io

import pypdf
import pytest

from gravgis.report import canvas
from gravgis.survey import papers
from tests.support import MISREAD_STATION
from tests.support.browser import chromium, errors, requests

A4_POINTS = (595, 842)
PRINTED_WIDTH_PX = 180 / 25.4 * 96


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


def open_report(browser, folder):
    browser.get(address := (folder / "report.html").as_uri())
    assert requests(browser) == [address]
    assert not errors(browser)
    assert browser.execute_script("return [...document.images].every(image => image.naturalWidth > 400)")
    return browser.find_element("tag name", "body").text


def compliance(browser):
    rows = "[...document.querySelectorAll('tr')].filter(row => row.cells.length == 4)"
    return dict(browser.execute_script(f"return {rows}.map(row => [row.cells[2].innerText, row.className])"))


def test_the_sample_opens_with_its_fault_and_prints_on_a4(browser, sample_results):
    text = open_report(browser, sample_results)
    assert text.index("Not ready to hand in") < text.index("misreading of +10.0") < text.index("Formulas")
    assert browser.execute_script("return document.images.length") == 12
    states = compliance(browser)
    assert states["Each segment's connection error is within the limit (shall)"] == "warning"  # our test fails, not it
    assert states["It does so within the closing time (shall)"] == "pass"
    assert states["The static test lasts long enough (shall)"] == "unchecked"

    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    pages = pypdf.PdfReader(io.BytesIO(base64.b64decode(pdf))).pages
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages} == {A4_POINTS}
    assert MISREAD_STATION in pages[0].extract_text()
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    widest = browser.execute_script("return Math.max(...[...document.body.children].map(part => part.scrollWidth))")
    assert widest <= PRINTED_WIDTH_PX + 1


def test_users_text_stays_text_and_a_sound_survey_says_so(browser, small_survey, tmp_path):
    small_survey().write(tmp_path / "成果", lang="zh")
    text = open_report(browser, tmp_path / "成果")
    assert "重力测量报告：<i>T</i>" in text and "<b>=1+1" in text and "无需重测" in text
    assert not browser.find_elements("css selector", "b, i")
    assert "no Chinese font" not in text


def test_without_a_chinese_font_it_says_so_and_draws_no_boxes(browser, small_survey, tmp_path, monkeypatch, recwarn):
    for module in (canvas, papers):
        monkeypatch.setattr(module, "chinese_font", lambda: None)
    for table in (tmp_path / "测区").glob("*.csv"):
        table.write_text(
            table.read_text("utf-8").replace("M2", "仪器二").replace("\nA,", "\n西安,").replace(",A,", ",西安,"),
            "utf-8",
        )
    small_survey().write(tmp_path / "out", lang="zh")
    assert "no Chinese font" in open_report(browser, tmp_path / "out")
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]
