"""Data and set-up: the bundled sites, importers and the installation check."""
