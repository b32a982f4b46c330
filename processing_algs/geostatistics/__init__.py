"""Variograms, uncertainty maps, kriging and its validation."""
