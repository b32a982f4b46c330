"""Weather from NASA POWER and monitors from EPA AirData, fetched on request and cached.

Nothing here opens a connection. The caller supplies the transport, which in the plugin is
QGIS's network stack.
"""
