"""The assessment, its map, and the months and washes that follow from it."""
