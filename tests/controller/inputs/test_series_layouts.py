"""Two hours from 00:00 in Oslo on 14 March 2024, in the layouts of many publishers."""

import pytest

from baylight.inputs.generation import read_generation
from baylight.inputs.options import ReadOptions
from baylight.inputs.summary import summarise
from baylight.inputs.tariffs import read_tariff
from tests.support.input_files import OSLO, instant, saved, workbook

START_S = instant("2024-03-14 00:00")
UTC_0, UTC_1, UTC_2 = "2024-03-13T23:00:00", "2024-03-14T00:00:00", "2024-03-14T01:00:00"
LOCAL_0, LOCAL_1 = "2024-03-14T00:00:00+01:00", "2024-03-14T01:00:00+01:00"

# 0.08 and then -0.015 for a kWh.
PRICES = {
    "ENTSO-E": """
        "MTU (UTC)","Day-ahead Price [EUR/MWh]","Currency","BZN|NO1"
        "13.03.2024 23:00 - 14.03.2024 00:00","80.00","EUR"
        "14.03.2024 00:00 - 14.03.2024 01:00","-15.00","EUR"
        """,
    "SMARD": """
        Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Belgien [€/MWh]
        14.03.2024 00:00;14.03.2024 01:00;80,00;1.070,10
        14.03.2024 01:00;14.03.2024 02:00;-15,00;-""",
    "SMARD, older": """
        Date;Start;End;Germany/Luxembourg [€/MWh]
        Mar 14, 2024;12:00 AM;1:00 AM;80.00
        Mar 14, 2024;1:00 AM;2:00 AM;-15.00""",
    "Nord Pool's portal": """
        Delivery Start (CET);Delivery End (CET);NO1 Price (EUR)
        14.03.2024 00:00:00;14.03.2024 01:00:00;80,00
        14.03.2024 01:00:00;14.03.2024 02:00:00;-15,00""",
    "Nord Pool's archive": """
        Elspot Prices in EUR/MWh;;;
        Data was last updated 15-03-2024;;;
        ;Hours;SYS;SE1
        14-03-2024;00\u00a0-\u00a001;80,00;70,00
        14-03-2024;01\u00a0-\u00a002;-15,00;70,00""",
    "Octopus Agile": {
        "count": 2,
        "results": [
            {"value_exc_vat": -1.4, "value_inc_vat": -1.5, "valid_from": f"{UTC_1}Z"},
            {"value_exc_vat": 7.6, "value_inc_vat": 8.0, "valid_from": f"{UTC_0}Z"},
        ],
    },
    "Energi Data Service": f"""
        HourUTC;HourDK;PriceArea;SpotPriceEUR
        {UTC_1};2024-03-14 01:00;DK1;-15,000000
        {UTC_1};2024-03-14 01:00;DK2;50,000000
        {UTC_0};2024-03-14 00:00;DK1;80,000000
        {UTC_0};2024-03-14 00:00;DK2;60,000000""",
    "Tibber": {
        "data": {
            "homes": [
                {
                    "priceInfo": {
                        "today": [{"energy": 0.06, "total": 0.08, "startsAt": LOCAL_0}],
                        "tomorrow": [{"energy": -0.02, "total": -0.015, "startsAt": LOCAL_1}],
                    }
                }
            ]
        }
    },
    "PJM": """
        datetime_beginning_utc,datetime_beginning_ept,pnode_id,system_energy_price_da,total_lmp_da,\
congestion_price_da
        3/13/2024 11:00:00 PM,3/13/2024 7:00:00 PM,1,70,80,10
        3/14/2024 12:00:00 AM,3/13/2024 8:00:00 PM,1,-10,-15,-5""",
    "CAISO": f"""
        INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,POS,MW,GROUP
        {UTC_0}-00:00,{UTC_1}-00:00,2024-03-13,17,N1,MCC,1,2.5,1
        {UTC_1}-00:00,{UTC_2}-00:00,2024-03-13,18,N1,MCC,1,1.5,1
        {UTC_1}-00:00,{UTC_2}-00:00,2024-03-13,18,N1,LMP,1,-15,2
        {UTC_0}-00:00,{UTC_1}-00:00,2024-03-13,17,N1,LMP,1,80,2""",
    "ERCOT": """
        DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag
        03/14/2024,01:00,HB_NORTH,80,N
        03/14/2024,02:00,HB_NORTH,-15,N""",
    "AEMO": """
        REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE
        NSW1,2024/03/14 01:00:00,7000.1,80,TRADE
        NSW1,2024/03/14 02:00:00,6900.2,-15,TRADE""",
    "numbered hours": workbook(
        Prezzi=[["Data", "Ora", "PUN (€/MWh)"], ["14/03/2024", 1, 80], ["14/03/2024", 2, -15]]
    ),
    "lists side by side": {
        "unix_seconds": [START_S, START_S + 3600],
        "price": [80, -15],
        "unit": "EUR / MWh",
    },
    "prices by time": {"unit": "ct/kWh", "prices": {LOCAL_0: 8, LOCAL_1: -1.5}},
    "a currency in the key": [
        {"EUR_per_kWh": 0.08, "EXR": 11.2, "time_start": LOCAL_0},
        {"EUR_per_kWh": -0.015, "EXR": 11.2, "time_start": LOCAL_1},
    ],
    "a unit under the header": f"""
        Date (GMT+1),Day Ahead Auction (DE-LU)
        ,"Price (EUR/MWh, EUR/tCO2)"
        {LOCAL_0},80
        {LOCAL_1},-15""",
    "a column for each hour": "Prices in EUR/MWh\nDelivery day,"
    + ",".join(f"Hour {hour}" for hour in (1, 2, "3A", "3B", *range(4, 25)))
    + "\n14/03/2024,80,-15,1,"
    + ",1" * 21,
    "a column for each time": "Prices in EUR/MWh\nDay,"
    + ",".join(f"{hour:02}:00" for hour in range(24))
    + "\n2024-03-14,80,-15"
    + ",1" * 22,
    "öre": "Tid;Spotpris (öre/kWh)\n2024-03-14 00:00;8\n2024-03-14 01:00;−1,5",
}

# 4 kW and then 2.5 kW.
GENERATION = {
    "PVGIS": """
        Latitude (decimal degrees):\t59.9
        Radiation database:\tPVGIS-SARAH3

        Nominal power of the PV system (c-Si) (kWp):\t5.0
        time,P,G(i),H_sun,T2m,WS10m,Int
        20240313:2300,4000.0,800.0,30.0,5.0,2.0,0.0
        20240314:0000,2500.0,500.0,30.0,5.0,2.0,0.0

        P: PV system power (W)
        G(i): Global irradiance on the inclined plane (plane of the array) (W/m2)""",
    "PVWatts": """
        "PVWatts Hourly PV Performance Data"
        "DC System Size (kW)","5"
        "Module Type","Standard"
        "Month","Day","Hour","Beam Irradiance (W/m2)","DC Array Output (W)","AC System Output (W)"
        "3","14","0","800","4200","4000"
        "3","14","1","500","2600","2500"
        "Totals","","","1300","6800","6500"
        """,
    "Fronius": """
        Datum und Uhrzeit,Energie | Symo,Verbrauch,PV Produktion
        [dd.MM.yyyy HH:mm],[Wh],[Wh],[Wh]
        14.03.2024 00:00,4000,100,4000
        14.03.2024 01:00,2500,100,2500""",
    "Enphase": """
        Date/Time,Energy Produced (Wh),Energy Consumed (Wh)
        2024-03-14 00:00:00 +0100,2000,5
        2024-03-14 00:30:00 +0100,2000,5
        2024-03-14 01:00:00 +0100,1500,5
        2024-03-14 01:30:00 +0100,1000,5""",
    "SolarEdge": {
        "power": {
            "timeUnit": "HOUR",
            "unit": "W",
            "values": [
                {"date": "2024-03-14 00:00:00", "value": 4000.0},
                {"date": "2024-03-14 01:00:00", "value": 2500.0},
            ],
        }
    },
    "Solcast": {
        "forecasts": [
            {"pv_estimate": 4, "period_end": f"{UTC_1}.0000000Z", "period": "PT60M"},
            {"pv_estimate": 2.5, "period_end": f"{UTC_2}.0000000Z", "period": "PT60M"},
        ]
    },
    "a lifetime counter": """
        Time,Total yield (kWh)
        2024-03-14 00:00,1000
        2024-03-14 01:00,1004
        2024-03-14 02:00,1006.5""",
    "a meter's intervals": """
        Start,End,Generation (kWh)
        2024-03-14 00:00,2024-03-14 01:00,4
        2024-03-14 01:00,2024-03-14 02:00,2.5
        2024-03-14 02:00,2024-03-14 03:00,1""",
    "Home Assistant": f"""
        entity_id,state,last_changed
        sensor.solar_power,4000,{UTC_0}.000Z
        sensor.solar_power,2500,{UTC_1}.000Z""",
    "a column for the end of each half hour": "Solar generation in kWh\nCustomer,date,"
    + ",".join(f"{half // 2 % 24}:{half % 2 * 30:02}" for half in range(1, 49))
    + "\n1,14/03/2024,2,2,1.5,1"
    + ",0" * 44,
    "megawatts": "time\twind (MW)\n2024-03-14 00:00\t0.004\n2024-03-14 01:00\t0.0025",
}


@pytest.mark.parametrize("layout", PRICES)
def test_the_same_prices_are_read_from_each_layout(tmp_path, layout):
    path = saved(tmp_path, PRICES[layout])

    tariff = read_tariff(path, OSLO)

    assert tariff.buy_per_kwh([START_S, START_S + 3600]) == pytest.approx([0.08, -0.015])
    assert tariff.gap_warning(START_S, START_S + 7200) is None
    assert summarise(path, ReadOptions()).kind == "prices"


@pytest.mark.parametrize("layout", GENERATION)
def test_the_same_power_is_read_from_each_layout(tmp_path, layout):
    path = saved(tmp_path, GENERATION[layout])
    start_s = instant("2023-03-14 00:00") if layout == "PVWatts" else START_S

    generation = read_generation(path, zone=OSLO)

    assert generation.slot_kw(start_s, 3600, 2) == pytest.approx([4, 2.5])
    assert generation.gap_warning(start_s, start_s + 7200) is None
    assert summarise(path, ReadOptions()).kind == "generation"
