"""Where a layer or a destination lives, however its address is spelt."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

# "memory:", "ogr:…" and "postgres://…", but not "C:\…".
_PROVIDER_AND_URI = re.compile(r"(?P<provider>\w{2,}):(?://)?(?P<uri>.*)", re.DOTALL)
_SERVERS = ("postgres", "postgresraster", "mssql", "oracle", "hana")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
# Files whose tables can be replaced one at a time.
_DATABASE_ENDINGS = (".gpkg", ".sqlite", ".db")


class Place(NamedTuple):
    """A file, a table in a file, or a table on a database server."""

    file: Path | None = None
    table: str | None = None
    names_table: bool = False  # False if the address is the file's alone, and the table implied
    server: tuple[str, ...] = ()  # its provider, host and database; empty text where not stated

    def overlaps(self, other: Place) -> bool:
        """Whether writing one of the two would change the other."""
        if self.file is None or other.file is None:
            return self._on_same_server(other) and self._has_same_table(other)
        if not is_same_file(self.file, other.file):
            return False
        both_name_the_file = not (self.names_table or other.names_table)
        if both_name_the_file or self.file.suffix.lower() not in _DATABASE_ENDINGS:
            return True
        return self.table is None or other.table is None or self._has_same_table(other)

    def _has_same_table(self, other: Place) -> bool:
        return str(self.table).lower() == str(other.table).lower()

    def _on_same_server(self, other: Place) -> bool:
        """What one of them leaves to a service file or a default may well be the same."""
        parts = zip(self.server, other.server)
        agree = all(ours == theirs or not (ours and theirs) for ours, theirs in parts)
        return agree and bool(self.server and other.server)

    def __str__(self) -> str:
        if self.file is None:
            return f"the table '{self.table}'"
        return f"the layer '{self.table}' of {self.file}" if self.names_table else str(self.file)


def is_same_file(first: Path, second: Path) -> bool:
    """Through links, and on disks that ignore case."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def place_of_layer(layer: core.QgsMapLayer) -> Place | None:
    """None for a layer in memory, on the web or made of other layers."""
    place = place_of_source(layer.providerType(), layer.source())
    if place is None or place.file is None or place.table or layer.providerType() != "ogr":
        return place
    has_tables = place.file.suffix.lower() in _DATABASE_ENDINGS
    return (
        place._replace(table=opened_table(layer)) if has_tables and not _is_query(layer) else place
    )


def place_of_source(provider: str, uri: str) -> Place | None:
    """The place of a data source, as one of QGIS's providers spells it."""
    connection = core.QgsDataSourceUri(uri)
    if provider in _SERVERS:
        host = "" if connection.host() in _THIS_MACHINE else connection.host()
        table = f"{connection.schema() or 'public'}.{connection.table()}"
        return Place(None, table, True, (provider, host, connection.database()))
    if provider == "spatialite" or (provider == "ogr" and connection.database()):
        return Place(Path(connection.database()), connection.table() or None, True)
    parts = core.QgsProviderRegistry.instance().decodeUri(provider, uri)
    if not parts.get("path"):
        return None
    named = parts.get("layerName") or None
    return Place(Path(parts["path"]), named, named is not None)


def destination_text(value: Any, context: core.QgsProcessingContext) -> str:
    """A destination's address, from any of the forms that Processing accepts."""
    if isinstance(value, core.QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, core.QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return value if isinstance(value, str) else ""


def names_a_provider(address: str) -> bool:
    return _PROVIDER_AND_URI.fullmatch(address) is not None


def places_of_outputs(
    algorithm: core.QgsProcessingAlgorithm, parameters: dict, context: core.QgsProcessingContext
) -> dict[str, Place]:
    """Where each output will be written, by its name, unless it is temporary or not wanted."""
    found = {
        output.name(): place_of_destination(output, parameters.get(output.name()), context)
        for output in algorithm.destinationParameterDefinitions()
    }
    return {name: place for name, place in found.items() if place is not None}


def place_of_destination(
    definition: Any, value: Any, context: core.QgsProcessingContext
) -> Place | None:
    """Where an output will be written. None if it is temporary or not wanted."""
    address = destination_text(value, context)
    if address in ("", core.QgsProcessing.TEMPORARY_OUTPUT) or address.startswith("memory:"):
        return None
    if match := _PROVIDER_AND_URI.fullmatch(address):
        provider = "postgres" if match["provider"] == "postgis" else match["provider"]
        place = place_of_source(provider, match["uri"])
    else:  # QGIS may add an ending to the name
        path = core.QgsProcessingParameters.parameterAsOutputLayer(definition, address, context)
        place = place_of_source("ogr", path) if "|" in path else Place(Path(path))
    if place is None or place.table or not is_geopackage(place) or definition.type() != "sink":
        return place
    chosen = getattr(value, "createOptions", {}).get("layerName")
    return Place(place.file, chosen or Path(str(place.file)).stem, bool(chosen))


def is_geopackage(place: Place | None) -> bool:
    return place is not None and place.file is not None and place.file.suffix.lower() == ".gpkg"


def is_database(file: Path) -> bool:
    """Whether a file is there and is SQLite's, as a GeoPackage is."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(15) == b"SQLite format 3"


def layer_names(file: Path) -> list[str]:
    """The vector layers and tables of a file, less the one that QGIS keeps styles in."""
    ogr = core.QgsProviderRegistry.instance().providerMetadata("ogr")
    names = [layer.name() for layer in ogr.querySublayers(str(file))] if file.is_file() else []
    return [name for name in names if name != "layer_styles"]


def opened_table(layer: core.QgsVectorLayer) -> str | None:
    """The table that a GeoPackage's layer shows, even if it was opened by number or path alone."""
    parts = core.QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if parts.get("layerName"):
        return parts["layerName"]
    ogr = core.QgsProviderRegistry.instance().providerMetadata("ogr")
    number = parts.get("layerId") or 0
    tables = [item for item in ogr.querySublayers(parts["path"]) if item.layerNumber() == number]
    return tables[0].name() if tables else None


def _is_query(layer: core.QgsVectorLayer) -> bool:
    """Such a layer may draw on any table of its file."""
    return layer.subsetString().lstrip().lower().startswith("select ")
