"""A garbled file of any kind is read or refused by name. Nothing else may come of it."""

import importlib
import io
import json
import random
import warnings
import zipfile
from datetime import datetime, timedelta

import openpyxl
import osmium
import pytest

from baylight.inputs.options import ReadOptions
from baylight.inputs.summary import summarise
from baylight.optimizers.errors import BadProblem, Infeasible
from baylight_gateway.errors import InputError
from tests.support.input_files import SITE
from tests.support.spoiling import garble, scramble, spoil

HOURS = [f"2024-03-31 {hour:02d}:00" for hour in (0, 1, 3, 4)]
NODES = [{"type": "node", "id": n, "lat": 60 + n / 1000, "lon": 25} for n in (1, 2)]
SAMPLES = {
    "sessions": "start,end,kwh,station\n2024-03-14 08:30,2024-03-14 17:00,10.5,A\n"
    "2024-03-15 09:30,2024-03-15 12:10,4.2,B\n",
    "sessions by duration": "Date;Start time;Duration;Energy (Wh)\n14.03.2024;08:30;2:30:00;9500\n"
    "15.03.2024;09:15;1:05:00;4100\n",
    "sessions in JSON": [
        {"connectionTime": "Thu, 14 Mar 2024 08:30:00 GMT", "kWhDelivered": 7.5}
        | {"disconnectTime": "2024-03-14T17:00:00+01:00", "timezone": "Europe/Oslo"}
    ],
    "prices": "time,price (EUR/MWh)\n" + "".join(f"{at}+01:00,{at[12]}5.5\n" for at in HOURS),
    "prices in JSON": [
        {"start_timestamp": 1710400000000 + 3600000 * n, "marketprice": 50, "unit": "Eur/MWh"}
        for n in range(3)
    ],
    "generation": "time,ac_power (kW)\n" + "".join(f"{at},{at[12]}.5\n" for at in HOURS),
    "tariff": "Months,Days,Start,End,Rate ($/kWh)\n6-9,Mon-Fri,16:00,21:00,0.45\n"
    "all,all,00:00,24:00,0.20\n",
    "tariff in JSON": {
        "energyratestructure": [[{"rate": 0.1, "adj": 0.01}]],
        "energyweekdayschedule": [[0] * 24] * 12,
        "energyweekendschedule": [[0] * 24] * 12,
        "flatdemandstructure": [[{"rate": 9}]],
        "flatdemandmonths": [0] * 12,
    },
    "signal": "Time,RegD\n23:59:56,0.25\n23:59:58,-0.5\n00:00:00,1\n00:00:02,-1\n",
    "roads": '<osm><node id="1" lat="60.1" lon="25"/><node id="2" lat="60.2" lon="25"/><way id="1">'
    '<nd ref="1"/><nd ref="2"/>'
    '<tag k="highway" v="primary"/><tag k="maxspeed" v="50"/></way></osm>',
    "roads in JSON": {
        "elements": [
            *NODES,
            {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "primary"}},
        ]
    },
    "roads as GraphML": '<graphml><key id="x" attr.name="x"/><key id="l" attr.name="length"/>'
    '<graph edgedefault="undirected">'
    '<node id="1"><data key="x">25</data><data key="y">60.1</data></node>'
    '<node id="2"><data key="x">25</data><data key="y">60.2</data></node>'
    '<edge source="1" target="2"><data key="l">[70.5, 20]</data><data key="speed_kph">50</data>'
    '</edge><edge source="2" target="1" directed="true"><data key="maxspeed">30 mph</data></edge>'
    "</graph></graphml>",
    "roads as a list": "from,to,length_m,speed_kmh\na,b,120.5,50\nb,a,130,30\n",
    "site": SITE
    + "\n[tariff]\nbuy_per_kwh = 0.2\n"
    + 'periods = [{ start = "17:00", end = "21:30", buy_per_kwh = 0.3 }]\n',
}


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("count", [25, pytest.param(1500, marks=pytest.mark.soak)])
def test_a_garbled_file_is_read_or_refused(tmp_path, kind, count):
    sample, chance, path = SAMPLES[kind], random.Random(kind), tmp_path / "file"
    text = sample if isinstance(sample, str) else json.dumps(sample)
    path.write_text(text)
    assert kind.startswith(summarise(path, ReadOptions()).kind)
    faults = {}
    for _ in range(count):
        by_field = sample is not text and chance.random() < 0.6
        rate = chance.choice((0.003, 0.05))
        path.write_text(
            json.dumps(spoil(sample, chance, rate)) if by_field else garble(text, chance)
        )
        _read_or_refuse(path, faults)
    assert not faults, "\n".join(f"{place}\n  {text!r}" for place, text in faults.items())


def workbook(path, chance):
    """A sound one, and a way to spoil it. Mostly its XML, as a zip's checksums catch the rest."""
    book, day = openpyxl.Workbook(), datetime(2024, 3, 14, 8, 30)
    book.active.append(["start", "end", "duration", "kwh", "station"])
    for hours in (2, 30):
        stay = timedelta(hours=hours)
        book.active.append([day + stay, day + 2 * stay, stay, 10.5, "A"])
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sound, sheet = path.read_bytes(), "xl/worksheets/sheet1.xml"

    def spoilt():
        if chance.random() < 0.2:
            return scramble(sound, chance)
        victim = chance.choice([sheet, sheet, chance.choice([*parts])])
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, garble(text, chance) if name == victim else text)
        return packed.getvalue()

    return spoilt


def pbf(path, chance):
    """Mostly uncompressed, since zlib's checksum would catch nearly every fault."""
    source, sound = path.with_suffix(".osm"), []
    source.write_text(SAMPLES["roads"].replace("<osm>", '<osm version="0.6">'))
    for flags in ("", ",pbf_compression=none", ",pbf_compression=none,pbf_dense_nodes=false"):
        with osmium.SimpleWriter(
            osmium.io.File(str(path), f"pbf{flags}"), overwrite=True
        ) as writer:
            for element in osmium.FileProcessor(source):
                writer.add(element)
        sound.append(path.read_bytes())
    return lambda: scramble(chance.choice(sound), chance)


@pytest.mark.parametrize(("make", "kind"), [(workbook, "sessions"), (pbf, "roads")])
@pytest.mark.parametrize("count", [40, pytest.param(5000, marks=pytest.mark.soak)])
def test_a_spoilt_binary_file_is_read_or_refused(tmp_path, make, kind, count):
    path, faults = tmp_path / "file", {}
    spoilt = make(path, random.Random(kind))
    assert summarise(path, ReadOptions()).kind == kind
    outcomes = set()
    for _ in range(count):
        path.write_bytes(spoilt())
        outcomes.add(_read_or_refuse(path, faults))
    assert not faults, "\n".join(f"{place}\n  {data!r}" for place, data in faults.items())
    assert outcomes == {"read", "refused"}


@pytest.mark.soak
@pytest.mark.parametrize(
    "name", ["allocation-60x30", "charging-revenue-300", "parking-100x5", "routing-20", "v2g-36"]
)
def test_a_spoilt_problem_is_read_or_refused(shared, name):
    problem = importlib.import_module(f"baylight.optimizers.{name.split('-')[0]}").Problem
    sample, chance = json.loads((shared / f"cases/{name}.json").read_text()), random.Random(name)
    refused, faults = 0, set()
    for _ in range(300):
        key = chance.choice([*sample])
        try:
            problem.from_json(
                sample | {key: spoil(sample[key], chance, chance.choice((0.002, 0.3)))}
            )
        except (BadProblem, Infeasible):
            refused += 1
        except Exception as error:
            faults.add(_place(error))
    assert refused and not faults


def _read_or_refuse(path, faults):
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            json.dumps(summarise(path, ReadOptions()).facts, allow_nan=False)
    except InputError as refusal:
        assert str(path) in str(refusal)
        return "refused"
    except Exception as error:
        faults[_place(error)] = path.read_bytes()[:400]
    return "read"


def _place(error):
    frame, ours = error.__traceback__, None
    while frame:
        if "baylight" in (file := frame.tb_frame.f_code.co_filename):
            ours = f"{file}:{frame.tb_lineno}"
        frame = frame.tb_next
    return f"{type(error).__name__} at {ours}"
