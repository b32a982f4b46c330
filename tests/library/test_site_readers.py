import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import lonlat_of, points

from soiling_qgis import SoilingError, nrel_sites, read_sites
from soiling_qgis.core.files import bundled

CLEAN = "site_id,lat,lon,soiling_ratio\nCañón,34.05,-118.25,0.96\nB,-23.5,20.5,>0.99\nC,10,11,n/a\n"


def read(tmp_path, content, **options):
    path = tmp_path / "sites.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_sites(path, **options)


def assert_clean(sites):
    assert sites.site_id.tolist() == ["Cañón", "B", "C"]
    np.testing.assert_array_equal(sites.ratio_pct, [96, 99.5, np.nan])
    assert sites.censored.tolist() == [False, True, False]
    np.testing.assert_allclose(
        lonlat_of(sites), [(-118.25, 34.05), (20.5, -23.5), (11, 10)], atol=1e-8
    )


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("ñ", "n\u0303"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Soiling survey, 2024\n\n"
        + CLEAN.replace("\nB", "\n,,,\n\nB")
        + "Total,20.55,-86.75,\nSource: our crew, 2024\n",
        CLEAN.replace(
            "site_id,lat,lon,soiling_ratio",
            " Site ID ,LATITUDE (°),Longitude,Soiling Ratio\n,deg,deg,-",
        ),
        CLEAN.replace("0.96", "96%").replace(">0.99", ">99 %"),
        CLEAN.replace("soiling_ratio", "Loss (%)").replace("0.96", "4").replace(">0.99", "<1"),
        CLEAN.replace("34.05,-118.25", "34.05 N,W118.25").replace(
            "-23.5,20.5", "23°30'S,20° 30′ 0″ E"
        ),
        CLEAN.replace("-118.25", "−118 15").replace("-23.5", "(23.5)"),
    ],
)
def test_saved_forms_equal_the_clean_file(tmp_path, content):
    assert_clean(read(tmp_path, content))


@pytest.mark.parametrize(
    "name, encoding",
    [
        ("Москва юг", "cp1251"),
        ("敦煌电站", "gbk"),
        ("東京ソーラー", "cp932"),
        ("서울 발전소", "cp949"),
    ],
)
def test_code_pages_are_guessed_aloud(tmp_path, log, name, encoding):
    sites = read(tmp_path, CLEAN.replace("Cañón", name).encode(encoding), feedback=log.feedback)
    assert sites.site_id[0] == name and "ENCODING" in log.warnings[0]


def test_workbook_with_notes_a_title_and_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet("Data")
    rows = [
        ["Survey"],
        [],
        ["Name", "Lat", "Long", "Soiling loss"],
        ["Cañón", 34.05, -118.25, 0.04],
    ]
    for row in [*rows, ["B", -23.5, 20.5, "<1%"], ["C", 10, 11, "#N/A"]]:
        sheet.append([None, *row])
    sheet["E4"].number_format = "0.0%"
    book.save(tmp_path / "sites.XLSX")
    assert_clean(read_sites(tmp_path / "sites.XLSX"))
    with pytest.raises(SoilingError, match="Choose from: Sheet, Data"):
        read_sites(tmp_path / "sites.XLSX", sheet="Sites")


def test_zip_and_projected_coordinates(tmp_path):
    place = points([(-118.25, 34.05)], 32611).geometry[0]
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        archive.writestr("s.csv", f"id,Easting,Northing,ratio\n007,{place.x},{place.y},0.96\n")
    sites = read_sites(tmp_path / "s.zip", crs=32611)
    np.testing.assert_allclose(lonlat_of(sites), [(-118.25, 34.05)])
    assert sites.site_id[0] == "007"
    with pytest.raises(SoilingError, match="set CRS"):
        read_sites(tmp_path / "s.zip")


def test_overrides_and_candidate_sites(tmp_path):
    text = "a,b,c,d,mw\nX,34,-118,4,20\n"
    sites = read(
        tmp_path, text, id_field="A", x_field="c", y_field="b", field="d", units="loss_pct"
    )
    assert sites.drop(columns="geometry").iloc[0].tolist() == ["X", 96, False, 4, 20]
    assert list(read(tmp_path, text, x_field="c", y_field="b", require_soiling=False))[:2] == [
        "site_id",
        "a",
    ]


@pytest.mark.parametrize(
    "content, words",
    [
        ("", "empty"),
        ("id,lat,lon,ratio\n", "no data rows"),
        ("id,place,ratio\nA,here,0.96\n", "X_FIELD.*place"),
        ("id,lat,lon,ratio\nA,-118.2,34.0,0.96\n", "swapped"),
        ("id,lat,lon,ratio\nA,34 E,18 N,0.96\n", "swapped"),
        ("id,lat,lon,ratio\nA,-34 N,18,0.96\n", "disagree"),
        ("id,lat,lon,ratio\nA,34 75,18,0.96\n", "degrees"),
        ("id,lat,lon,ratio\nA,34,5,18,2,0,96\n", "Row 2.*decimal comma"),
        ("id,lat,lon,soiling\nA,34,18,0.04\n", "UNITS"),
        ("id,lat,lon,ratio_2020,ratio_2021\nA,34,18,0.96,0.93\n", "Set FIELD"),
        ("id,lat,lon,plant_lat,ratio\nA,34,18,35,0.96\n", "Several columns"),
        (b"\xd0\xcf\x11\xe0 old workbook", "XLSX"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_ambiguous_files_name_the_cause(tmp_path, content, words):
    with pytest.raises(SoilingError, match=words):
        read(tmp_path, content)


def test_nrel_table_through_both_readers():
    ours, imported = nrel_sites(), read_sites(bundled("nrel_soiling_map.csv"))
    columns = ["site_id", "ratio_pct", "censored"]
    assert ours[columns].values.tolist() == imported[columns].values.tolist()
    assert (len(ours), ours.censored.sum(), ours.ratio_pct[0]) == (255, 109, 96)


def test_nrel_filters():
    raw = pd.read_csv(bundled("nrel_soiling_map.csv"))
    assert set(nrel_sites(censored="bound").query("censored").ratio_pct) == {99}
    assert len(nrel_sites(censored="drop")) == 255 - 109
    assert len(nrel_sites(site_type="station")) == (raw["type"] == "Soiling Station").sum()
    assert len(nrel_sites("ca", mounting="tracking")) == len(
        raw.query("state == 'CA' and mounting == 'Tracking'")
    )
    assert nrel_sites().coarse_xy.sum() == len(raw.query("lat % 1 == 0 and lon % 1 == 0")) > 0
    with pytest.raises(SoilingError, match="Choose from: AZ, CA"):
        nrel_sites("XX")


def test_a_row_of_dashes_is_no_site(tmp_path):
    (tmp_path / "a.csv").write_text("id,lat,lon,ratio\n,-,-,-\nA,34,-118,0.96\n")
    assert read_sites(tmp_path / "a.csv").site_id.tolist() == ["A"]
