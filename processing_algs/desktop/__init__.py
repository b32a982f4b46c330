"""What the plugin adds to QGIS Desktop. Nothing here is imported under ``qgis_process``."""
