"""Writing layers into GeoPackages, so that their other layers stay and a failure changes nothing.

Each layer is first written whole to a hidden file. If its GeoPackage is new, that file becomes it.
Otherwise the layer is copied in by one transaction, which is safe while QGIS has the file open.
Which of the two it is shows only at the very end, since another run may be making the same file.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...soiling_qgis.core.errors import DiskFull, SoilingError
from ...soiling_qgis.core.gdal_calls import checked, close_dataset, open_dataset, quiet_gdal
from ...soiling_qgis.core.staging import Staging, as_shown
from .addresses import Place, is_database, is_same_file, layer_names

OWN_STYLE = "Written by Soiling Toolbox"  # the description of a style that a run may replace
_STYLES = "layer_styles"
_NO_ROOM = ("disk is full", "disk I/O error")  # SQLite's words, the second for a limit of size


class _Update(NamedTuple):
    file: Path
    table: str
    hidden_file: Path
    appends: bool


class GeoPackageUpdates:
    """The layers that one run writes into GeoPackages."""

    def __init__(self, staging: Staging) -> None:
        self._staging = staging
        self._places: list[Place] = []
        self._updates: list[_Update] = []
        staging.finish_with(self._apply)

    def hidden_file_for(self, place: Place, appends: bool) -> Path:
        """The new GeoPackage to write a layer to, until the run has succeeded."""
        file = Path(str(place.file)).resolve()
        if any(place.overlaps(other) for other in self._places):
            raise SoilingError(f"Two outputs are both set to {place}. Give each its own.")
        self._places.append(place)
        hidden_file = self._staging.scratch_for(file)
        self._updates.append(_Update(file, str(place.table), hidden_file, appends))
        return hidden_file

    def address_of(self, place: Place) -> str:
        """How to open the layer afterwards. The file's path will do if it is the only one."""
        file = Path(str(place.file))
        tables = {name.lower() for name in (*layer_names(file), *self._tables_bound_for(file))}
        is_alone = len(tables) == 1 and not place.names_table
        return str(file) if is_alone else f"{file}|layername={place.table}"

    def _tables_bound_for(self, file: Path) -> list[str]:
        places = (place for place in self._places if place.file and is_same_file(place.file, file))
        return [str(place.table) for place in places]

    def _apply(self) -> None:
        """No transaction commits until every layer has been copied."""
        written = [update for update in self._updates if update.hidden_file.is_file()]
        with ExitStack() as transactions:
            for file in dict.fromkeys(update.file for update in written):
                updates = [update for update in written if update.file == file]
                if is_database(file) or not self._created(file, updates):
                    target = transactions.enter_context(_transaction(file))
                    for update in updates:
                        _copy_layer(update, target)

    def _created(self, file: Path, updates: list[_Update]) -> bool:
        """Make a new GeoPackage of its layers. False if another run has just made it."""
        first, *others = updates
        if others:
            with _transaction(first.hidden_file) as target:
                for update in others:
                    _copy_layer(update, target)
        return self._staging.move_in_first(first.hidden_file, file, is_taken=is_database)


@contextmanager
def _transaction(file: Path) -> Iterator[Any]:
    """A GeoPackage whose changes are kept only if the block succeeds."""
    with quiet_gdal() as gdal:
        try:
            target = open_dataset(gdal.OpenEx, str(file), gdal.OF_VECTOR | gdal.OF_UPDATE)
            gdal.ErrorReset()
            _done(target.StartTransaction())
            try:
                _wait_for_other_writers(target)
                yield target
                _done(target.CommitTransaction())
            except BaseException:
                _roll_back(target)
                raise
            finally:
                _close(target)
        except RuntimeError as error:
            if any(words in str(error) for words in _NO_ROOM):
                raise DiskFull(as_shown(file.parent)) from None
            reason = str(error).rpartition(" failed: ")[2]  # without the SQL before it
            raise SoilingError(
                f"Cannot write into {as_shown(file)} ({reason}), so it is left as it was. Close "
                "whatever is editing it, or choose another file or layer name."
            ) from None


def _wait_for_other_writers(target: Any) -> None:
    """SQLite waits some seconds for its turn, but only if a transaction begins with a change."""
    target.ExecuteSQL("UPDATE gpkg_contents SET description = description WHERE 0")
    _done(target)


def _roll_back(target: Any) -> None:
    """If SQLite has rolled back already, GDAL would go on to store the counts of the lost rows.

    So the file is first made read-only, in the one dialect that does not store them beforehand.
    """
    with suppress(RuntimeError):
        target.ExecuteSQL("PRAGMA query_only = ON", dialect="DEBUG")
    with suppress(RuntimeError):
        target.RollbackTransaction()


def _done(result: Any) -> Any:
    """As ``checked``, but also for a failure that GDAL only notes.

    On a full disk SQLite ends the transaction by itself, and would commit whatever came next.
    """
    from osgeo import gdal

    return checked(None if gdal.GetLastErrorType() >= gdal.CE_Failure else result)


def _close(dataset: Any) -> None:
    with suppress(RuntimeError):
        close_dataset(dataset)


def _copy_layer(update: _Update, target: Any) -> None:
    with quiet_gdal() as gdal:
        source = open_dataset(gdal.OpenEx, str(update.hidden_file), gdal.OF_VECTOR)
        gdal.ErrorReset()
        try:
            layer = _done(source.GetLayerByName(update.table))
            if update.appends:
                _append(layer, _done(target.GetLayerByName(update.table)))
            else:
                _replace(layer, target)
                _copy_style(source, target, update.table)
        finally:
            _close(source)


def _replace(layer: Any, target: Any) -> None:
    name = layer.GetName()
    for index in reversed(range(target.GetLayerCount())):
        if target.GetLayer(index).GetName().lower() == name.lower():
            _done(target.DeleteLayer(index))
    options = [f"FID={layer.GetFIDColumn()}"]
    if layer.GetGeometryColumn():
        options.append(f"GEOMETRY_NAME={layer.GetGeometryColumn()}")
    # Not CopyLayer, which insists on a transaction of its own.
    copy = _done(target.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options))
    for field in layer.schema:
        _done(copy.CreateField(field))
    _append(layer, copy, keep_ids=True)
    _done(copy.SyncToDisk())


def _append(layer: Any, existing: Any, keep_ids: bool = False) -> None:
    from osgeo import ogr

    definition = existing.GetLayerDefn()
    for feature in layer:
        added = ogr.Feature(definition)
        _done(added.SetFrom(feature))
        if keep_ids:
            added.SetFID(feature.GetFID())
        _done(existing.CreateFeature(added))


def _copy_style(source: Any, target: Any, table: str) -> None:
    """The layer's new style becomes its default. Those that its user saved are kept."""
    new_styles, styles = source.GetLayerByName(_STYLES), target.GetLayerByName(_STYLES)
    if new_styles is None:
        return
    if styles is None:
        _replace(new_styles, target)
        return
    for style in [row for row in styles if str(row["f_table_name"]).lower() == table.lower()]:
        if style["description"] == OWN_STYLE:
            _done(styles.DeleteFeature(style.GetFID()))
        else:
            style.SetField("useAsDefault", 0)
            _done(styles.SetFeature(style))
    _append(new_styles, styles)
