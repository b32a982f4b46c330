"""Spatial predictors, and the regressions that use them."""
