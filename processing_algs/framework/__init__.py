"""What all algorithms share: read on QGIS's thread, compute on our own, write on QGIS's."""
