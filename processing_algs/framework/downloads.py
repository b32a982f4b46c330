"""Downloads for any algorithm, through QGIS's network stack and into the profile's cache."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsFeedback, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...soiling_qgis.core.feedback import Feedback
from ...soiling_qgis.downloads.client import Client, Clients, Limit, Reply, limit_passed
from ...soiling_qgis.downloads.services import ACAG, AIRDATA, POWER, Service
from .worker import on_qgis_thread

if TYPE_CHECKING:
    from ...soiling_qgis.downloads.for_sites import Downloaded

WHAT_POWER_IS_SENT = (
    "NASA POWER (power.larc.nasa.gov) is sent the years, and the centre of each grid cell that "
    "holds a site. A cell is about 55 km across, and no site's own position or name is sent."
)
WHAT_IS_SENT = (
    f"{WHAT_POWER_IS_SENT} If a site is in the US, EPA AirData (aqs.epa.gov) is asked for its "
    "national files, by year alone. For satellite PM2.5, ACAG's store at Amazon "
    "(satpmdata.s3.amazonaws.com) is asked for one file of the whole world. Each sees your network "
    "address."
)
_POLL_MS = 50
# QGIS cancels a reply that has been silent for as long as its timeout.
_TIMED_OUT = (
    QNetworkReply.NetworkError.OperationCanceledError,
    QNetworkReply.NetworkError.TimeoutError,
)
_SETTINGS = {POWER: "soiling/power_url", AIRDATA: "soiling/airdata_url", ACAG: "soiling/acag_url"}


def download(
    sites: Sequence[Any],
    feedback: Feedback,
    *,
    start_year: int | None = None,
    end_year: int | None = None,
    weather: bool = True,
    monitors: bool = True,
) -> Downloaded:
    """``(weather, monitors)`` for some layers of sites. Call it from an algorithm's ``compute``.

    ``sites`` are GeoDataFrames in any CRS. The results are as ``read_weather`` and
    ``read_monitors`` give them. One that is not asked for is None, and so are the monitors if no
    site is in the US. By default there are the latest ten years of weather and three of monitors.
    A service that fails raises ``DownloadError``, which is a ``SoilingError``.
    """
    from ...soiling_qgis.downloads.for_sites import download_for_sites

    power, airdata, _ = download_clients()
    return download_for_sites(
        sites,
        power if weather else None,
        airdata if monitors else None,
        start_year,
        end_year,
        feedback,
    )


def download_clients() -> Clients:
    """The clients, for an algorithm's ``compute`` to pass to the library."""
    return on_qgis_thread(lambda _: clients())


def clients() -> Clients:
    """Each service's client, as the environment and QGIS's settings have them."""
    in_profile = Path(QgsApplication.qgisSettingsDirPath()) / "soiling" / "downloads"
    cache = Path(os.environ.get("SOILING_CACHE") or in_profile)
    services = (
        service.configured(QgsSettings().value(setting, "", type=str))
        for service, setting in _SETTINGS.items()
    )
    return Clients(*(Client(service, partial(_transport, service), cache) for service in services))


def _transport(service: Service, url: str) -> Reply:
    return on_qgis_thread(partial(_get, service, url))


def _get(service: Service, url: str, feedback: QgsFeedback) -> Reply:
    """One request, with QGIS's proxy, certificates and timeout. Cancelling breaks it off."""
    if feedback.isCanceled():
        return Reply(None, error="cancelled")
    reply = QgsNetworkAccessManager.instance().get(_request(url))
    passed = _wait_for(reply, service, feedback)
    failed = reply.error() != QNetworkReply.NetworkError.NoError
    answer = Reply(
        status=reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or None,
        body=bytes(reply.readAll()) if reply.isOpen() and not passed else b"",
        retry_after=bytes(reply.rawHeader(b"Retry-After")).decode("latin-1"),
        error=(reply.errorString() or "no answer") if failed else "",
        passed=passed,
    )
    reply.deleteLater()
    return answer


def _request(url: str) -> QNetworkRequest:
    """It follows redirects, and goes past QGIS's own cache, which would serve an error again."""
    request, names = QNetworkRequest(QUrl(url)), QNetworkRequest.Attribute
    redirects = QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    request.setAttribute(names.RedirectPolicyAttribute, redirects)
    uncached = QNetworkRequest.CacheLoadControl.AlwaysNetwork
    request.setAttribute(names.CacheLoadControlAttribute, uncached)
    request.setAttribute(names.CacheSaveControlAttribute, False)
    return request


def _wait_for(reply: QNetworkReply, service: Service, feedback: QgsFeedback) -> Limit | None:
    """Serve the reply until it ends, or break it off and return the limit that it has passed.

    QgsBlockingNetworkRequest has no limits, and can wait forever once cancelled.
    """
    started, timeout_s = time.monotonic(), max(QgsNetworkAccessManager.timeout(), 0) / 1000
    loop, timer = QEventLoop(), QTimer()
    for signal in reply.finished, reply.readyRead, timer.timeout:
        signal.connect(loop.quit)
    timer.start(_POLL_MS)
    while True:
        seconds = time.monotonic() - started
        passed = limit_passed(
            service, size=reply.bytesAvailable(), seconds=seconds, timeout_s=timeout_s
        ) or limit_passed(service, size=_announced_size(reply), seconds=0, timeout_s=0)
        if passed or reply.isFinished() or feedback.isCanceled():
            break
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    timer.stop()
    if not reply.isFinished():
        reply.abort()
    elif reply.error() in _TIMED_OUT:
        return "timeout"
    return passed


def _announced_size(reply: QNetworkReply) -> int:
    return reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader) or 0
