"""Calling QGIS's own GDAL, whichever way another plugin has set it to report errors."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any


@contextmanager
def quiet_gdal() -> Iterator[Any]:
    """``osgeo.gdal``, printing nothing. A call that fails may raise, or may return its failure."""
    from osgeo import gdal

    with ExitStack() as stack:
        if hasattr(gdal, "ExceptionMgr"):  # from 3.7, which warns if no way has been chosen
            stack.enter_context(gdal.ExceptionMgr(useExceptions=True))
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        stack.callback(gdal.PopErrorHandler)
        yield gdal


def checked(result: Any) -> Any:
    """What a GDAL call returned, or a RuntimeError if that is None or an error's code."""
    from osgeo import gdal

    if result is None or (isinstance(result, int) and result != 0):
        raise RuntimeError(gdal.GetLastErrorMsg() or "GDAL gave no reason")
    return result
