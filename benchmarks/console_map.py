"""How smoothly headless Chromium draws [the console's](console.md) map of 1,000 spaces at 1920 by
1080 pixels, for 8 s at each rate of change. The baseline is the same map at rest. Chromium draws at
most 60 frames a second, and smooth is taken as 50.
"""

import argparse
import asyncio
import re
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from harness import Figure, Table, Target, report
from tests.support.browser import chromium, expect, open_page
from tests.support.city import City, running_city

RATES = (0, 5, 50)
FRAME_TIMES = """async () => {
    const times = [], frame = () => new Promise(requestAnimationFrame);
    do times.push(await frame()); while (times.at(-1) - times[0] < 8000);
    return times;
}"""


def watch(city: City, picture: str | None) -> list[Figure]:
    link = re.findall(r"http://\S+", city.services[0].output)[0]
    origin, size = link.partition("/sign-in")[0], {"width": 1920, "height": 1080}
    rows, per_s = [], {}
    with chromium() as browser, open_page(browser, origin, viewport=size) as page:
        page.goto(link)
        expect(page.locator("#map [data-light=green]")).to_have_count(1000)
        expect(page.locator("#chart .main-svg").first).to_be_attached()
        for rate in RATES:
            city.rate = rate
            gaps_ms = np.diff(page.evaluate(FRAME_TIMES))
            per_s[rate] = 1000 / gaps_ms.mean()
            share = 100 * per_s[rate] / per_s[0]
            figures = per_s[rate], share, np.percentile(gaps_ms, 99), gaps_ms.max()
            rows.append([rate, *(f"{each:.0f}" for each in figures)])
        if picture:
            page.screenshot(path=picture)
    header = "changes a second", "frames a second", "% of rest", "99th percentile ms", "worst ms"
    claim = f"1,000 spaces, {RATES[-1]} changes a second"
    return [
        Table("", header, rows),
        Target(claim, per_s[RATES[-1]], "frames a second", at_least=50),
    ]


async def measure(picture: str | None) -> list[Figure]:
    async with running_city(lots=1, spaces=1000, consoles=1) as city:
        return await asyncio.to_thread(watch, city, picture)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", help="a PNG file for a screenshot")
    options = parser.parse_args()
    report(__doc__, lambda: asyncio.run(measure(options.picture)))
