"""The driver's page in Chromium, at a phone's size and with a simulated position."""

import re

from baylight_gateway.site.geography import to_degrees
from tests.support.browser import assert_accessible, expect, open_page
from tests.support.staged_lot import StagedLot

PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}


def test_a_driver_asks_follows_the_light_charges_and_leaves(tmp_path, browser):
    with (
        StagedLot(tmp_path) as lot,
        open_page(browser, lot.url, **PHONE, permissions=["geolocation"]) as page,
    ):

        def move_to(north_m):
            lat, lon = to_degrees((lot.site.lots[0].lat, lot.site.lots[0].lon), 0, north_m)
            page.context.set_geolocation({"latitude": lat, "longitude": lon})

        def press(name):
            page.get_by_role("button", name=name).tap()

        def offered_space():
            expect(headline).to_contain_text("is free for you")
            return headline.inner_text().split()[1]

        headline, facts = page.locator("#headline"), page.locator("#facts")
        move_to(900)
        page.goto(f"{lot.url}/park?lot=demo")
        page.get_by_label("Charge that I need").fill("8")
        page.get_by_text("My car and my limits").tap()
        page.get_by_label("Most that I will pay").fill("0.5")
        assert_accessible(page)
        page.route("**/driver/requests", lambda route: (route.fetch(), route.abort()), times=1)
        press("Find me a space")
        expect(page.locator("#problem")).to_contain_text("No connection")
        press("Find me a space")
        expect(page.locator("#reason")).to_contain_text("EUR, which is over your limit")
        assert len(lot.api.get("/requests").json()) == 1

        press("Change my wishes")
        page.get_by_label("Most that I will pay").fill("")
        press("Save")
        turned_down = offered_space()
        press("Find another")
        expect(headline).not_to_contain_text(turned_down)
        space = offered_space()
        expect(facts).to_contain_text(re.compile(r"Parking€\d.*[78]\.\d kWh of 8\.0 kWh"))
        press("Reserve it")
        expect(headline).to_have_text(f"Go to space {space}")
        lot.wait_for_light(space, "red")

        page.reload()  # The ticket outlives the page.
        expect(headline).to_have_text(f"Go to space {space}")
        move_to(20)
        lot.wait_for_light(space, "yellow_blink")
        expect(page.locator(f"[data-space={space}]")).to_have_attribute(
            "data-light", "yellow_blink"
        )
        expect(page.locator("#map .you")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert_accessible(page)

        lot.park(space)
        press("Yes, I have parked")
        expect(page.locator("#story")).to_have_text("Plug in to start charging.")
        lot.park(space, need_kwh=8)
        expect(facts).to_contain_text(
            re.compile(r"Charged(0\.[1-9]|[1-8]\.\d) kWh.*Promised[78]\.")
        )
        lot.leave(space)
        expect(headline).to_contain_text("Thank you")

        move_to(900)
        press("Ask for a space")
        press("Find me a space")
        space = offered_space()
        press("Cancel")
        expect(headline).to_have_text("Cancelled")
        lot.wait_for_light(space, "green")
