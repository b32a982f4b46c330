"""Time stamps between Python and Qt, unchanged by this computer's time zone.

Qt takes a stamp without a zone for local time. If the local clocks skipped that time, as they skip
02:30 one night in spring, Qt 5 calls it invalid and Qt 6 moves it on by an hour. A logger's clock
skipped nothing, so such a stamp is carried as text.
"""

from __future__ import annotations

import datetime
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QUrl, QUrlQuery

from ...soiling_qgis.core.gdal_calls import checked, open_dataset, quiet_gdal
from .addresses import opened_table, place_of_layer


def from_qt(value: QDateTime) -> datetime.datetime | None:
    """By its parts, which Qt 5 keeps even for a local time that was skipped."""
    if not value.date().isValid():
        return None
    zone = None
    if value.timeSpec() != Qt.TimeSpec.LocalTime:
        zone = datetime.timezone(datetime.timedelta(seconds=value.offsetFromUtc()))
    clock = value.time().toPyTime() if value.time().isValid() else datetime.time()
    return datetime.datetime.combine(value.date().toPyDate(), clock, zone)


def to_qt(value: datetime.date | None) -> QDate | QDateTime | None:
    if isinstance(value, datetime.datetime):
        return QDateTime.fromString(value.isoformat(), Qt.DateFormat.ISODate)
    return None if value is None else QDate(value.year, value.month, value.day)


def is_skipped_here(value: datetime.datetime | None) -> bool:
    """Whether Qt would lose or move this stamp."""
    if value is None or not _is_near_a_skip(value):
        return False
    held = QDateTime(to_qt(value.date()), QTime(value.hour, value.minute))
    return not held.isValid() or held.time() != QTime(value.hour, value.minute)


def restored(
    layer: core.QgsVectorLayer, field: str, values: dict[int, Any]
) -> dict[int, datetime.datetime]:
    """A field's stamps by feature id, if one was skipped here, so that ``values`` may be wrong.

    Qt 6 will have moved that one. With Qt 5, QGIS takes such a CSV column for dates without times.
    """
    suspect = [feature_id for feature_id, value in values.items() if _is_near_a_skip(value)]
    if suspect and any(map(is_skipped_here, as_stored(layer, field, suspect).values())):
        return as_stored(layer, field, values)
    return {}


def _is_near_a_skip(value: object) -> bool:
    """Whether this is a date, or a stamp without a zone, about when the local clocks go forward."""
    if isinstance(value, datetime.datetime):
        return value.tzinfo is None and _clocks_go_forward(value.date())
    return isinstance(value, datetime.date) and _clocks_go_forward(value)


@lru_cache(maxsize=4096)
def _clocks_go_forward(day: datetime.date) -> bool:
    noon = QDateTime(QDate(day.year, day.month, day.day), QTime(12, 0))
    return noon.addDays(-1).offsetFromUtc() < noon.addDays(1).offsetFromUtc()


def as_stored(
    layer: core.QgsVectorLayer, field: str, feature_ids: Collection[int]
) -> dict[int, datetime.datetime]:
    """Some features' stamps, read again from the layer's file without Qt. It may find none."""
    index = layer.fields().lookupField(field)
    if layer.isModified() or index >= len(layer.dataProvider().fields()):
        return {}
    if layer.providerType() == "delimitedtext":
        texts = _delimited_texts(layer, field, feature_ids)
    else:
        texts = _ogr_texts(layer, field, feature_ids) if layer.providerType() == "ogr" else {}
    stamps = {}
    for feature_id, text in texts.items():
        with suppress(ValueError):
            stamps[feature_id] = datetime.datetime.fromisoformat(text.strip().replace("/", "-"))
    return stamps


def _delimited_texts(
    layer: core.QgsVectorLayer, field: str, feature_ids: Collection[int]
) -> dict[int, str]:
    address = QUrl.fromEncoded(layer.source().encode())
    options = QUrlQuery(address)
    for name in "detectTypes", "field", "subset":
        options.removeAllQueryItems(name)
    options.addQueryItem("detectTypes", "no")
    address.setQuery(options)
    as_text = core.QgsVectorLayer(bytes(address.toEncoded()).decode(), "text", "delimitedtext")
    request = core.QgsFeatureRequest().setFilterFids(list(feature_ids))
    stamps = {feature.id(): feature[field] for feature in as_text.getFeatures(request)}
    return {key: stamp for key, stamp in stamps.items() if isinstance(stamp, str)}


def _ogr_texts(
    layer: core.QgsVectorLayer, field: str, feature_ids: Collection[int]
) -> dict[int, str]:
    place = place_of_layer(layer)
    with suppress(RuntimeError, KeyError), quiet_gdal() as gdal:
        dataset = open_dataset(gdal.OpenEx, str(place and place.file), gdal.OF_VECTOR)
        table = checked(dataset.GetLayerByName(opened_table(layer) or ""))
        return {key: checked(table.GetFeature(key)).GetFieldAsString(field) for key in feature_ids}
    return {}
