import io
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import Select, WebDriverWait

import gravgis
from tests.support import SAMPLE
from tests.support.browser import chromium, errors, requests
from tests.support.doubts import MAGENTA, doubtful_survey
from tests.support.servers import serving

pytestmark = pytest.mark.slow


class Page:
    def __init__(self, browser, pictures):
        self.browser, self.pictures = browser, Path(os.environ.get("GRAVGIS_SCREENSHOTS", pictures))

    def until(self, condition):
        return WebDriverWait(self.browser, 240, 0.1, [StaleElementReferenceException]).until(lambda _: condition())

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.until(lambda: next((found for found in self.all(selector) if found.is_displayed()), None))

    def picture(self, name):
        self.until(lambda: not self.all(".leaflet-tile:not(.leaflet-tile-loaded), .leaflet-tile[style*='opacity: 0']"))
        self.browser.save_screenshot(self.pictures / f"web-{name}.png")


def test_upload_the_sample_and_find_the_failing_loop(tmp_path, sample_survey):
    worst = sample_survey.network.loops.sort_values("misclosure_ratio").iloc[-1]
    with serving(tmp_path) as service, chromium() as browser:
        page = Page(browser, tmp_path)
        browser.get(f"{service.address}/?lang=en")
        page.one("[name=survey]").send_keys(str(SAMPLE / "survey.toml"))
        others = [str(file) for file in SAMPLE.iterdir() if file.suffix != ".toml"]
        page.one("[name=attachments]").send_keys("\n".join(others))
        page.one("#submit").click()
        page.one("#jobs progress")
        page.picture("run")
        page.one("#layers input")
        page.picture("layers")
        page.one("#tab-loops").click()
        row = page.one("#loops tbody tr")
        assert (row.get_attribute("class"), row.text.split()[0]) == ("fail", worst["loop"])
        row.click()
        ActionChains(browser).click(page.one("#map")).perform()  # its middle, where the loop now lies
        assert f"{worst['misclosure_mgal']:.3f}" in page.until(lambda: page.one(".leaflet-popup-content").text)
        page.picture("loop")
        page.one("#tab-findings").click()
        assert page.one("#findings .card").text.startswith("Fails")
        page.one("#tab-files").click()
        assert "Synthetic sample" in service.get(page.one("#files a").get_attribute("href")).text
        asked = requests(browser)
        assert any("hillshade" in address for address in asked)
        assert all(address.startswith(service.address) for address in asked)
        assert not errors(browser)


@pytest.mark.parametrize(("language", "title"), [("zh", "空间异常"), ("en", "ree-air")])
def test_a_click_gives_a_rasters_value(service, tmp_path, language, title):
    with chromium() as browser:
        page = Page(browser, tmp_path)
        browser.get(f"{service.address}/?lang={language}#sample")
        page.one("[name='sample.free_air_5min']").click()
        ActionChains(browser).click(page.one("#map")).perform()
        assert title in page.until(lambda: page.one(".leaflet-popup-content").text)
        page.picture(f"raster-{language}")
        assert not errors(browser)


def test_the_form_offers_labels_and_an_error_names_its_field(tmp_path):
    with serving(tmp_path) as service, chromium() as browser:
        page = Page(browser, tmp_path)
        browser.get(f"{service.address}/?lang=zh")
        page.one("[name=survey]")
        Select(page.one("#process")).select_by_value("network")
        order = Select(page.one("[name=order]"))
        assert [choice.text for choice in order.options] == ["基本网", "一等", "二等", "加密"]
        assert order.first_selected_option.get_attribute("value") == "dense"
        page.one("[name=files]").send_keys(str(SAMPLE / "book_A101.csv"))
        page.one("#submit").click()
        assert "请用“手簿所用时区" in page.one("#jobs .failed").text
        page.picture("labels")
        assert "Give 'timezone'," in service.get("/jobs").json()["jobs"][0]["message"]


def test_doubt_is_drawn_and_named_in_the_legend(tmp_path):
    for name, is_doubtful in (("marked", True), ("sound", False)):
        gravgis.run_survey(doubtful_survey(tmp_path, is_doubtful)).write(tmp_path / "served" / name)
    with serving(tmp_path / "served") as service, chromium() as browser:
        for layer in ("grid.cells", "anomalies.stations", "compare.changes"):
            for name in ("marked", "sound"):
                tile = Image.open(io.BytesIO(service.get(f"/tiles/{name}.{layer}/9/398/255.png").content))
                assert (np.array(tile)[..., :3] == MAGENTA).all(axis=2).any() == (name == "marked")
        page = Page(browser, tmp_path)
        browser.get(f"{service.address}/?lang=en#marked")
        page.one("[name='marked.grid.cells']").click()
        assert {"Doubtful point", "Doubtful area"} <= set(page.one("#layers").text.splitlines())
        page.picture("doubt")
        ActionChains(browser).move_to_element_with_offset(page.one("#map"), -15, 15).click().perform()
        assert "holds a doubtful station" in page.until(lambda: page.one(".leaflet-popup-content").text)
        assert not errors(browser)
