"""The QGIS side: the provider, a module per algorithm, and conversion. No mathematics."""
