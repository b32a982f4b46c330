"""Variograms and uncertainty maps."""
