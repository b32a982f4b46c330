"""NASA POWER, EPA AirData and ACAG, imitated on this machine, for every test that downloads.

Use the ``services`` fixture, or ``Services(folder).start()`` where there is no pytest. Either
points the plugin at the server, also in processes that are started afterwards, and gives it an
empty cache. By default the server makes up its data, for any place and year.
"""

import datetime
import gzip
import io
import math
import os
import re
import tempfile
import threading
import time
import zipfile
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

ADDRESSES = ("SOILING_POWER_URL", "SOILING_AIRDATA_URL", "SOILING_ACAG_URL")
VARIABLES = (*ADDRESSES, "SOILING_CACHE")
# Longitude, latitude, PM10 and PM2.5 of the made-up monitors.
MONITORS = [
    (-118.2, 34.1, 30, 12),
    (-119.8, 36.7, 45, 16),
    (-121.5, 38.6, 22, 9),
    (-112, 33.5, 40, 8),
]
SATELLITE_PM25 = 12.5  # everywhere but in the made-up Atlantic
ATLANTIC = (-50, -20)  # from west to east
ACAG_FOLDERS = ("V6GL03/CNNPM25c0p10/Annual/GL", "V6GL03/CoarseResolution/GL/Annual")


def rain_mm(day):
    """The made-up rain: 5 mm on every tenth day of a month, but none from May to September."""
    return 5.0 if day.day % 10 == 0 and not 5 <= day.month <= 9 else 0.0


def insolation_kwh_m2(day):
    return round(5 - 2 * math.cos(2 * math.pi * (day.month - 0.5) / 12), 2)


def temp_c(day):
    return round(18 - 9 * math.cos(2 * math.pi * (day.month - 1) / 12), 2)


def power_csv(query):
    """The made-up weather for a request, in the layout of POWER's daily CSV."""
    first, last = (datetime.datetime.strptime(query[end], "%Y%m%d") for end in ("start", "end"))
    lines = [
        "-BEGIN HEADER-",
        "NASA/POWER made-up daily data",
        f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} in LST",
        f"Location: latitude  {query['latitude']}   longitude {query['longitude']} ",
        "The value for missing source data: -999 ",
        "parameter(s): ",
        "PRECTOTCORR           Precipitation Corrected (mm/day) ",
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day) ",
        "T2M                   Temperature at 2 Meters (C) ",
        "-END HEADER-",
        "YEAR,MO,DY,PRECTOTCORR,ALLSKY_SFC_SW_DWN,T2M",
    ]
    for number in range((last - first).days + 1):
        day = first + datetime.timedelta(number)
        values = rain_mm(day), insolation_kwh_m2(day), temp_c(day)
        lines.append(",".join(map(str, (day.year, day.month, day.day, *values))))
    return "".join(f"{line}\n" for line in lines).encode()


def airdata_zip(year):
    """The made-up monitors, in the layout of an annual file."""
    lines = [
        "State Code,County Code,Site Num,Parameter Code,POC,Latitude,Longitude,Sample Duration,"
        "Year,Event Type,Observation Count,Observation Percent,Completeness Indicator,"
        "Arithmetic Mean"
    ]
    for site, (lon, lat, pm10, pm25) in enumerate(MONITORS, 1):
        for code, mean in ((81102, pm10), (88101, pm25)):
            lines.append(
                f"06,999,{site},{code},1,{lat},{lon},24 HOUR,{year},No Events,360,99,Y,{mean}"
            )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(f"annual_conc_by_monitor_{year}.csv", "\n".join(lines))
    return data.getvalue()


def acag_netcdf(_year):
    """The made-up PM2.5 at 1°, in the layout of ACAG's version 6, with its undeclared fill."""
    import numpy as np
    from scipy.io import netcdf_file

    axes = {"lat": np.arange(-59.5, 70), "lon": np.arange(-179.5, 180)}
    at_sea = (axes["lon"] > ATLANTIC[0]) & (axes["lon"] < ATLANTIC[1])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pm25.nc"
        with netcdf_file(path, "w") as file:
            for (name, degrees), unit in zip(axes.items(), ("degrees_north", "degrees_east")):
                file.createDimension(name, len(degrees))
                axis = file.createVariable(name, "f", (name,))
                axis[:], axis.units = degrees, unit
            grid = file.createVariable("PM25", "f", tuple(axes))
            grid[:], grid.units = np.where(at_sea, -999.9, SATELLITE_PM25), "ug/m3"
        return path.read_bytes()


class Services:
    """The server.

    ``requests``  each path that it was asked for, with its query; ``times`` says when
    ``power``     a function from a request's query, as a dict, to the CSV's bytes
    ``airdata``   a function from a year to the ZIP's bytes
    ``acag``      a function from a year to the NetCDF's bytes, which lie in ``acag_folder``
    ``faults``    what goes wrong with the next requests, one each: an HTTP status, a status with
                  a Retry-After as a pair, or "html", "cut", "cut unseen", "hang up", "stall",
                  "silence", "drip", "huge", "endless" or "swelling"
    ``sent_mb``   how much of an endless reply has left the server
    """

    def __init__(self, folder):
        self.cache = folder / "cache"
        self.requests, self.times, self.faults = [], [], []
        self.power, self.airdata = power_csv, airdata_zip
        self.acag, self.acag_folder = acag_netcdf, ACAG_FOLDERS[0]
        self.sent_mb = 0
        self.stopped = threading.Event()
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.services = self
        self.address = f"http://127.0.0.1:{self.server.server_port}"

    def listen(self):
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def start(self):
        """Listen, and make this the server that the plugin downloads from."""
        addresses = [f"{self.address}/{folder}" for folder in ("api", "airdata", "acag")]
        os.environ.update(zip(VARIABLES, [*addresses, str(self.cache)]))
        return self.listen()

    def stop(self):
        self.stopped.set()
        self.server.shutdown()
        self.server.server_close()

    def queries(self):
        """The query of each request to POWER."""
        return [dict(parse_qsl(urlsplit(path).query)) for path in self.requests if "?" in path]

    def cached(self):
        """The name of every file in the cache."""
        return sorted(path.name for path in self.cache.rglob("*") if path.is_file())

    def body(self, url):
        parts = urlsplit(url)
        if parts.path == "/api/temporal/daily/point":
            return self.power(dict(parse_qsl(parts.query)))
        name = r"V6GL03\.CNNPM25\.0p10\.GL\.(\d{4})01-\1(12)\.nc"
        if world := re.fullmatch(f"/acag/{self.acag_folder}/{name}", parts.path):
            return self.acag(int(world[1])) if 1998 <= int(world[1]) <= 2024 else None
        annual = re.fullmatch(r"/airdata/annual_conc_by_monitor_(\d{4})\.zip", parts.path)
        return self.airdata(int(annual[1])) if annual else None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        services = self.server.services
        services.requests.append(self.path)
        services.times.append(time.monotonic())
        fault = services.faults.pop(0) if services.faults else None
        body = services.body(self.path)
        if body is None:
            self.answer(404, b"<html>Not found</html>")
        elif fault is None:
            self.answer(200, body)
        elif fault == "html":
            self.answer(200, b"<!DOCTYPE html>\n<html><body>Down for maintenance</body></html>\n")
        elif fault == "cut":
            self.answer(200, body[: len(body) // 2], length=len(body))
        elif fault == "cut unseen":  # as a proxy passes it on, with a length that fits
            self.answer(200, body[: body.rfind(b"\n", 0, len(body) // 2) + 1])
        elif fault == "stall":
            self.answer(200, body[:10], length=len(body))
            services.stopped.wait(60)
        elif fault == "silence":
            services.stopped.wait(60)
        elif fault == "huge":  # by what it announces
            self.answer(200, body[:10], length=440_000_000)
            services.stopped.wait(60)
        elif fault == "swelling":  # a few kB that the client unpacks
            self.stream([gzip.compress(bytes(30_000_000))], {"Content-Encoding": "gzip"})
        elif fault == "drip":
            self.stream(b"0" for _ in range(1200) if not services.stopped.wait(0.05))
        elif fault == "endless":
            self.stream(bytes(1_000_000) for services.sent_mb in range(440))
        elif fault != "hang up":
            status, retry_after = fault if isinstance(fault, tuple) else (fault, None)
            self.answer(status, b'{"messages": ["A made-up refusal"]}', retry_after=retry_after)

    def answer(self, status, body, length=None, retry_after=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        if retry_after is not None:
            self.send_header("Retry-After", str(retry_after))
        self.end_headers()
        self.wfile.write(body)

    def stream(self, pieces, headers=None):
        """Answer without saying how much is to come, until the client hangs up."""
        self.send_response(200)
        for header in (headers or {}).items():
            self.send_header(*header)
        self.end_headers()
        with suppress(ConnectionError):
            for piece in pieces:
                self.wfile.write(piece)

    def log_message(self, *_):
        """Keep the tests' output clean."""
