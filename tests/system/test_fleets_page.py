"""An operator uploads a fleet in the console, and its vehicle gets a light and a charge."""

import pytest

from tests.support.browser import assert_accessible, open_page
from tests.support.staged_lot import StagedLot
from tests.support.waiting import wait_for

NAME = "<img src=x onerror=alert(1)>.csv"


@pytest.mark.slow
def test_from_upload_to_charging(browser, tmp_path):
    with StagedLot(tmp_path, speed=5) as lot, open_page(browser, lot.url) as page:
        page.context.set_extra_http_headers({"Authorization": lot.api.headers["Authorization"]})
        page.goto(f"{lot.url}/fleets")
        example = page.request.get(f"{lot.url}/api/v1/fleets/example.csv").body()
        for content in (example.replace(b",45,", b",145,"), example.replace(b"van-2", b"<b>2</b>")):
            page.set_input_files("#upload input", {"name": NAME, "mimeType": "", "buffer": content})
            page.click("#upload button")
            if b",145," in content:
                page.locator("#refusal", has_text=f"{NAME}, row 2: soc should be").wait_for()
        page.locator("#plan-name", has_text=NAME).wait_for()
        page.locator("#vehicles td", has_text="<b>2</b>").wait_for()
        page.locator("#map polyline").first.wait_for(state="attached")
        assert page.locator("main img, main b").count() == 0
        assert_accessible(page)

        page.click("#apply")
        space = page.locator("#vehicles tr", has_text="van-1").locator("a").inner_text()
        lot.wait_for_light(space, "red")
        lot.park(space, need_kwh=20)
        page.locator("#vehicles tr", has_text="van-1").get_by_text("parked").wait_for()

        def power_kw():
            return page.request.get(f"{lot.url}/api/v1/lots").json()[0]["power_kw"]

        wait_for(power_kw, "the van to charge")

        page.click("#fleets button:text('Remove')")
        page.click("#yes")
        page.locator("#plan").wait_for(state="hidden")
