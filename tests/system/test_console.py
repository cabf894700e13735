"""Each of the console's flows, in Chromium, on the running demo.

Starting a lot is most of the cost, so the flows share one, in the order of an operator's morning.
"""

import csv
import re
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from baylight.web.pages import PAGES
from baylight_gateway.site import load_site
from tests.support.browser import assert_accessible, expect, open_page
from tests.support.demo import Demo
from tests.support.programs import baylight

pytestmark = pytest.mark.slow

HOSTILE = "<img src=x>"
PASSWORD = "twelve or more letters"
# The demo opens as the second car arrives. Once four are in, the lot is left alone all day.
LOG = """arrival,departure,energy_kwh,requested_energy_kwh,estimated_departure
2025-03-04 08:00,2025-03-04 22:00,80,95,2025-03-04 21:00
2025-03-04 08:30,2025-03-04 22:00,80,95,2025-03-04 21:00
2025-03-04 08:31,2025-03-04 22:00,80,95,2025-03-04 21:00
2025-03-04 08:32,2025-03-04 22:00,80,95,2025-03-04 21:00
2025-03-04 23:00,2025-03-04 23:30,1,1,2025-03-04 23:30
"""


def test_an_operators_morning(tmp_path, browser):
    (tmp_path / "log.csv").write_text(LOG)
    flags = "--sessions", tmp_path / "log.csv", "--timezone", "Asia/Tokyo", "--limit-kw", 22
    demo = Demo(tmp_path / "lot", "--spaces", 8, "--speed", 60, *flags)
    with open_page(browser, demo.url, timezone_id="America/Lima") as page:
        with demo:
            page.goto(demo.link)
            for flow in (now, a_free_space, a_charging_space, energy, alarms, reports, devices):
                flow(page, demo)
            every_page_is_accessible(page, demo)
            people(page, demo)
        expect(page.locator("#stale")).to_contain_text("out of date")


def press(page, name, then=None):
    page.get_by_role("button", name=name, exact=True).click()
    if then is not None:
        expect(page.locator("#result")).to_contain_text(then)


def go(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def a_space(demo, state):
    return next(each["id"] for each in demo.get("/spaces") if each["state"] == state)


def now(page, demo):
    expect(page.locator("#map [data-space]")).to_have_count(8)
    expect(page.locator("#map .occupied")).to_have_count(4)
    expect(page.locator("#map .charging").first).to_be_visible()
    expect(page.locator("#count-free")).to_have_text("4")
    expect(page.locator("#clock")).to_have_text(re.compile(r"Tue,? 4 Mar, (0[89]|1\d):"))
    expect(page.locator("#power")).to_have_text(re.compile(r"^[1-9][\d.]* kW"))
    expect(page.locator("#circuits")).to_contain_text(re.compile(r"board-1[1-9]\d* A"))
    expect(page.locator("#chart .scatterlayer .js-line")).to_have_count(2)
    request = demo.post("/requests", lat=0, lon=0, plate=HOSTILE)
    expect(page.locator("#requests")).to_contain_text(HOSTILE)
    demo.api.delete(f"/requests/{request['id']}")
    poster = page.context.request.get(f"{demo.url}/lots/demo/poster").text()
    assert f"QR code for {demo.url}/park?lot=demo" in poster


def a_free_space(page, demo):
    space = a_space(demo, "free")
    page.locator(f"#map a[href$={space}]").focus()
    page.keyboard.press("Enter")
    facts = page.locator("#space")
    page.get_by_label("Plate").fill(HOSTILE)
    press(page, "Reserve", f"{space} is reserved until")
    expect(facts).to_contain_text(re.compile(f"Lightred.*{HOSTILE}"))
    press(page, "The holder is here")
    expect(facts).to_contain_text("blinking yellow")
    press(page, "Release")
    press(page, "Release it", "is released")
    press(page, "Close", "is closed")
    expect(facts).to_contain_text("fault pattern")
    press(page, "Open", "is open")
    expect(facts).to_contain_text("Lightgreen")
    press(page, "Blink", "blinking")
    press(page, "Recalibrate")
    press(page, "It is empty", "empty")
    expect(page.locator("#node")).to_contain_text("kHz")
    expect(page.locator("#history")).to_contain_text("blinking yellow")


def a_charging_space(page, demo):
    go(page, "Now")
    expect(page.locator("#map .occupied")).to_have_count(4)
    page.get_by_role("search").get_by_label("Space").fill(a_space(demo, "occupied").lower())
    page.keyboard.press("Enter")
    facts = page.locator("#session")
    expect(facts).to_contain_text("Charged")
    press(page, "Pause", "is paused")
    expect(facts).to_contain_text("Power0.0 kW")
    press(page, "Boost", "is boosted")
    expect(facts).to_contain_text(re.compile(r"Power[1-9][\d.]* kW"))
    press(page, "Stop")
    press(page, "Stop charging", "stopping")
    expect(facts).not_to_contain_text("Power")
    page.get_by_label("Card").fill("=1+1")
    press(page, "Start charging", "starting")
    expect(page.locator("#sessions tbody tr")).to_have_count(2)


def energy(page, demo):
    go(page, "Energy")
    expect(page.locator("#chart .legend")).to_contain_text(re.compile("Chargers.*Plan.*Price"))
    expect(page.locator("#price")).to_have_text(re.compile(r"€0\.\d\d"))
    limit = page.get_by_label("Limit, kW")
    expect(limit).to_have_value("22")
    limit.fill("5")
    page.get_by_label("Objective").select_option("energy")
    page.get_by_label("We buy, a kWh").fill("0.2")
    press(page, "Preview", "Nothing is changed")
    expect(page.locator("#effect")).to_contain_text(
        re.compile(r"Highest power[\d.]+ kW[45]\.\d kW")
    )
    assert demo.get("/lots")[0]["limit_kw"] == 22
    press(page, "Apply", "in force")
    terms = demo.get("/settings")["in_force"]
    assert (terms["objective"], terms["buy_per_kwh"], len(terms["periods"])) == ("energy", 0.2, 2)
    expect(page.locator("#power")).to_have_text(re.compile(r"^([0-4]\.\d|5\.0) kW"))
    go(page, "Now")
    expect(page.locator("#short tbody tr")).not_to_have_count(0)
    go(page, "Energy")
    press(page, "Back to site.toml")
    press(page, "Drop them", "site.toml")
    expect(limit).to_have_value("22")


def alarms(page, demo):
    port = load_site(demo.data_dir / ".running-site.toml").lots[0].ocpp.port
    with pytest.raises(InvalidStatus):
        connect(f"ws://127.0.0.1:{port}/{quote(HOSTILE)}", subprotocols=["ocpp1.6"], proxy=None)
    go(page, "Alarms")
    alarm = page.locator("#open tr", has_text="unknown charger")
    expect(alarm).to_contain_text(HOSTILE)
    expect(page.locator("#alarm-count")).to_be_visible()
    alarm.get_by_role("button").click()
    expect(alarm).to_have_count(0)
    expect(page.locator("#all")).to_contain_text("operator.token")
    press(page, "Acknowledge all", "Acknowledged")
    expect(page.locator("main img")).to_have_count(0)


def reports(page, demo):
    go(page, "Reports")
    expect(page.locator("#days")).to_contain_text("2025-03-04")
    expect(page.locator("#money .bars .point")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("link", name="Export sessions").click()
    (row,) = csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines())
    expect(page.locator("#sessions")).to_contain_text(row["card"])
    page.get_by_label("From", exact=True).fill("2025-03-05")
    press(page, "Show", "no later than")


def devices(page, demo):
    go(page, "Devices")
    expect(page.locator("#nodes").get_by_text("In touch")).to_have_count(8)
    expect(page.locator("#chargers").get_by_text("In touch")).to_have_count(8)
    expect(page.locator("#strangers")).to_contain_text(f"{HOSTILE}chargerNo charger of this lot")
    press(page, "Turn the feed on", "feed is on")
    feed = httpx.get(f"{demo.url}/api/v1/public/lots/demo", trust_env=False).json()
    assert feed["availableSpotNumber"] == 4
    flags = "--url", demo.url, "--token-file", demo.data_dir / "operator.token"
    assert re.search(r"demo +in touch +4 +0 +4 ", baylight("status", *flags).stdout)
    press(page, "Roll out firmware")
    press(page, "Roll it out", re.compile("[Uu]pdat"))


def every_page_is_accessible(page, demo):
    paths = [each.path for each in PAGES] + [f"/spaces/{a_space(demo, 'occupied')}", "/sign-in"]
    for number, path in enumerate(["/", *paths]):
        page.emulate_media(color_scheme=("dark", "light")[number % 2])
        page.set_viewport_size({"width": 800, "height": 1100})
        page.goto(demo.url + path)
        expect(page.get_by_text("Loading…").locator("visible=true")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 800, path
        assert_accessible(page)
    fits_a_phone(page, demo)


def fits_a_phone(page, demo):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{demo.url}/reference")
    expect(page.get_by_text("List running sessions")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(page.get_by_role("navigation").get_by_role("link").last).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 800, "height": 1100})


def people(page, demo):
    page.goto(f"{demo.url}/people")
    page.locator("#add-token").get_by_label("Name").fill("signs")
    press(page, "Make token")
    expect(page.locator("#made")).to_be_visible()
    program = {"Authorization": f"Bearer {page.locator('#token').inner_text()}"}
    assert httpx.get(f"{demo.url}/api/v1/lots", headers=program, trust_env=False).is_success
    press(page, "Revoke signs")
    press(page, "Revoke", "is revoked")
    page.locator("#add-person").get_by_label("Name").fill("night-shift")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Save person", "can sign in as viewer")
    expect(page.locator("#audit")).to_contain_text("DELETE /tokens/signs")

    page.get_by_role("link", name="operator.token").click()
    press(page, "Sign out")
    page.get_by_label("Name").fill("night-shift")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    page.locator("#map a").first.click()
    expect(page.locator("#space")).to_contain_text("State")
    expect(page.locator("main .buttons button:visible")).to_have_count(0)
    expect(page.get_by_role("link", name="People")).to_have_count(0)
