def lossmap(folder):
    return {"EXTENT": "-122,-117,34,38 [EPSG:4326]", "CELL_KM": 40}
