"""The services that data come from, and where to reach them."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

from ..core.messages import QgisRemedy

_OFF = "off"  # in place of an address, this forbids the service
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")

# A download may take as long as QGIS waits for an answer, plus the time that its bytes need at
# this rate. So one that only drips is soon given up, and one on a slow line is not.
SLOWEST_BYTES_PER_S = 10_000
LONGEST_MINUTES = 15


@dataclass(frozen=True)
class Service:
    """A web service. Messages name it by ``title``, and end in ``by_hand`` if it fails."""

    title: str
    address: str  # every request starts with this
    variable: str  # the environment variable that replaces the address
    pause_s: float  # the least time from one request to the next
    largest_mb: int  # of a reply, well above the real files
    by_hand: str
    reissued_days: int | None = None  # how often it may rewrite any of its files
    turned_off: bool = False  # then only the cache is used

    @property
    def host(self) -> str:
        """Empty if the address is no web address."""
        try:
            parts = urlsplit(self.address)
        except ValueError:
            return ""
        return (parts.hostname or "") if parts.scheme in ("http", "https") else ""

    def configured(self, address: str | None = None) -> Service:
        """The service at the address in its environment variable, else at ``address``, if any.

        Requests to a server on this machine are not spaced out.
        """
        chosen = os.environ.get(self.variable) or address or self.address
        if chosen.strip().lower() == _OFF:
            return replace(self, turned_off=True)
        service = replace(self, address=chosen.strip().rstrip("/"))
        return replace(service, pause_s=0) if service.host in _THIS_MACHINE else service


POWER = Service(
    title="NASA POWER",
    address="https://power.larc.nasa.gov/api",
    variable="SOILING_POWER_URL",
    pause_s=2.0,  # users of rOpenSci's nasapower were refused after about 30 quick requests
    largest_mb=10,  # all of a cell's years are 0.5 MB
    by_hand=(
        "By hand: save daily precipitation and all-sky shortwave irradiance as CSV from "
        "https://power.larc.nasa.gov/data-access-viewer/, and give that file as the weather."
    ),
)
AIRDATA = Service(
    title="EPA AirData",
    address="https://aqs.epa.gov/aqsweb/airdata",
    variable="SOILING_AIRDATA_URL",
    pause_s=5.0,
    largest_mb=40,  # a year is about 4 MB
    by_hand=(
        QgisRemedy(
            "By hand: save annual_conc_by_monitor_YEAR.zip from "
            "https://aqs.epa.gov/aqsweb/airdata/download_files.html, and open it with 'Import PM "
            "monitors'."
        )
    ),
    reissued_days=183,  # in June and December
)
ACAG = Service(
    title="ACAG",
    address="https://satpmdata.s3.amazonaws.com",
    variable="SOILING_ACAG_URL",
    pause_s=1.0,
    largest_mb=100,  # a year is about 5 MB, and would be 19 MB uncompressed
    by_hand=(
        "By hand: save a year's global PM2.5 at 0.1° as NetCDF from "
        "https://sites.wustl.edu/acag/datasets/surface-pm2-5/, and choose it as the PM2.5 raster."
    ),
)
