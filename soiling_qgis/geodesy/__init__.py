"""Positions, distances and shapes on the WGS 84 ellipsoid. Lengths are kilometres."""
