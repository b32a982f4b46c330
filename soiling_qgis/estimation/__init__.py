"""Soiling at new sites, with error bars; the proof that they hold; and where to measure next."""

METHODS = ("kriging", "drift", "nearest", "average", "idw", "declustered")
SCHEMES = ("loo", "buffer", "blocks")
RADIUS_KM = 50.0
