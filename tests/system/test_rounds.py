"""An operator uploads deliveries in the console, and a van's charging stop gets a red light."""

import pytest

from tests.support.browser import assert_accessible, open_page
from tests.support.staged_lot import StagedLot
from tests.support.waiting import wait_for

NAME = "<img src=x onerror=alert(1)>.csv"


@pytest.mark.slow
def test_from_upload_to_charging(browser, tmp_path):
    with StagedLot(tmp_path) as lot, open_page(browser, lot.url) as page:
        page.context.set_extra_http_headers({"Authorization": lot.api.headers["Authorization"]})
        page.goto(f"{lot.url}/fleets")
        for kind in ("vehicles", "deliveries"):
            data = page.request.get(f"{lot.url}/api/v1/fleets-deliveries/example-{kind}.csv").body()
            data = data.replace(b"order-1", b"<b>1</b>").replace(b"order-9,", b"far,-")
            file = {"name": NAME, "mimeType": "", "buffer": data}
            page.set_input_files(f"#round-upload [name={kind}]", file)
        page.click("#round-upload button")
        page.locator("#round-name", has_text=NAME).wait_for()
        page.locator("#round-stops td", has_text="<b>1</b>").wait_for()
        page.locator("#round-left-out", has_text="Delivery far").wait_for()
        page.locator("#round-map polyline").first.wait_for(state="attached")
        assert page.locator("main img, main b").count() == 0
        assert_accessible(page)

        page.click("#round-apply")
        space = page.locator("#round-stops tr", has_text="reserved").locator("a").first.inner_text()
        lot.wait_for_light(space, "red")
        page.screenshot(path=tmp_path / "rounds.png", full_page=True)
        lot.park(space, need_kwh=20)
        page.locator("#round-stops").get_by_text("parked").wait_for()

        def power_kw():
            return page.request.get(f"{lot.url}/api/v1/lots").json()[0]["power_kw"]

        wait_for(power_kw, "the van to charge")
