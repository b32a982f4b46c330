"""Series of daily rasters."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from ..core.dates import day_number
from ..core.errors import SoilingError
from ..core.feedback import Feedback
from ..core.files import RasterFile
from ..geodesy.sampling import open_raster

_ENDINGS = (".tif", ".tiff", ".bil", ".asc", ".img")
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)(?!\d)")


def rasters_in(folder: Path) -> list[RasterFile]:
    """The rasters in a folder, also inside ZIP files as PRISM ships them."""
    paths = []
    for file in sorted(folder.rglob("*")):
        if file.suffix.lower() == ".zip":
            try:
                with zipfile.ZipFile(file) as archive:
                    paths += [
                        f"/vsizip/{file.resolve().as_posix()}/{name}" for name in archive.namelist()
                    ]
            except zipfile.BadZipFile as error:
                raise SoilingError(
                    f"{file.name} is damaged ({error}). Download it again."
                ) from error
        else:
            paths.append(str(file))
    # A ZIP that was also unpacked gives each raster twice.
    found = {
        Path(p).name: RasterFile(p, None, Path(p).stem)
        for p in paths
        if p.lower().endswith(_ENDINGS)
    }
    if not found:
        raise SoilingError(
            f"The folder {folder} has no raster ({', '.join(_ENDINGS)}). Choose another."
        )
    return list(found.values())


def dated_bands(
    rasters: Sequence[RasterFile], feedback: Feedback
) -> dict[int, tuple[RasterFile, int]]:
    """Day since 1970 -> file and band. The date is in the file's name, or in each band's."""
    found: dict[int, tuple[RasterFile, int]] = {}
    for file in rasters:
        feedback.check()
        with open_raster(file) as raster:
            names = (
                raster.dataset.descriptions if raster.dataset.count > 1 else [Path(file.path).name]
            )
        for band, name in enumerate(names, 1):
            day = _day(name or "", file)
            if day in found:
                raise SoilingError(
                    f"{found[day][0].name} and {file.name} have the same date. Keep one."
                )
            found[day] = file, band
    return found


def _day(name: str, file: RasterFile) -> int:
    dates = _DATE.findall(name)
    try:
        ((year, month, day),) = dates
        return day_number(int(year), int(month), int(day))
    except ValueError:
        raise SoilingError(
            f"Cannot tell the day of {file.name}. Put one date such as 20200131 in each daily "
            "file's name, or in the name of each of its bands."
        ) from None
