"""A plant's energy since midnight, through the real algorithm."""

from qgis_support import frame, run


def test_energy_since_midnight_is_named_as_the_cause(shared):
    path = str(shared / "cases/files/plant_since_midnight.csv")
    assert "total since midnight" in frame(run("plantsoiling", INPUT=path)["OUTPUT"]).reason[0]
