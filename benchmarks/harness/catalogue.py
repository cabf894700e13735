"""Each script in benchmarks/, and the title of its section, in the page's order."""

TITLES = {
    "allocation": "Allocation",
    "plrs": "Day-ahead charging",
    "live_charging": "Live charging",
    "replan": "Re-planning",
    "acnportal_peer": "Agreement with acnportal",
    "parking": "Coordinated parking",
    "v2g": "V2G",
    "regulation": "Regulation",
    "distributed": "Distributed solving",
    "routing": "Fleet routing",
    "detection": "Detection",
    "light_latency": "Light latency",
    "gateway": "Gateway",
    "ocpp_server": "OCPP server",
    "flood": "Floods",
    "console_map": "Console map",
    "load": "City under load",
    "history": "A year of history",
    "million": "A million spaces",
    "startup": "Start-up",
}
