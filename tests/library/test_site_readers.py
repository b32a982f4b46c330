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
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ñón", "ñón\0\0") + "\0" * 9,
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
        ("Cañón", "utf-16-be"),
    ],
)
def test_another_code_page_asks_for_encoding(tmp_path, log, name, encoding):
    content = CLEAN.replace("Cañón", name).encode(encoding)
    try:
        read(tmp_path, content, feedback=log.feedback)
        said = log.warnings[0]
    except SoilingError as error:
        said = str(error)
    assert "set ENCODING" in said
    assert read(tmp_path, content, encoding=encoding).site_id[0] == name


def test_the_computers_own_code_page_needs_no_setting(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getpreferredencoding", lambda _: "cp1251")
    content = CLEAN.replace("Cañón", "Москва юг").encode("cp1251")
    assert read(tmp_path, content).site_id[0] == "Москва юг"


@pytest.mark.parametrize("encoding", ["utf-8", "klingon"])
def test_a_wrong_encoding_is_named(tmp_path, encoding):
    with pytest.raises(SoilingError, match="ENCODING"):
        read(tmp_path, CLEAN.encode("cp1252"), encoding=encoding)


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
    assert sites.drop(columns=["geometry", "bound_pct"]).iloc[0].tolist() == ["X", 96, False, 4, 20]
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


@pytest.mark.parametrize("bad", ["95.5,10", "unknown,10", "-999,-999", "34 75,18", "10,1e9"])
def test_one_bad_row_is_named_and_kept(tmp_path, log, bad):
    text = f"Plant Name,Latitude,Longitude\nA,30,10\nB,{bad}\nC,31,11\n"
    sites = read(tmp_path, text, require_soiling=False, feedback=log.feedback)
    assert sites.site_id.tolist() == ["A", "B", "C"]
    assert sites.geometry.isna().tolist() == [False, True, False]
    assert "Row 3" in log.warnings[0]


def test_one_bad_projected_row_is_named_and_kept(tmp_path, log):
    text = "id,easting,northing\nA,500000,3800000\nB,tbd,3800000\n"
    sites = read(tmp_path, text, crs=32611, require_soiling=False, feedback=log.feedback)
    assert sites.geometry.isna().tolist() == [False, True] and "Row 3" in log.warnings[0]


def test_swapped_columns_are_not_taken_for_bad_rows(tmp_path):
    rows = ["-80,35", "-75,40", "-85,33", "-118,34", "-112,33"]
    with pytest.raises(SoilingError, match="swapped"):
        read(tmp_path, "\n".join(["lat,lon", *rows]), require_soiling=False)


def test_eia_860_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["2023 Form EIA-860 Data - Schedule 2, 'Plant Data'"],
        ["Utility ID", "Plant Code", "Plant Name", "Zip", "Latitude", "Longitude"],
        [7, 101, "One", "01234", 36.5, -119.5],
        [7, 102, "Two", "01234", " ", " "],
        ["NOTE: Information on planned plants is made up here."],
    ]:
        book.active.append(row)
    book.save(tmp_path / "2___Plant_Y2023.xlsx")
    sites = read_sites(tmp_path / "2___Plant_Y2023.xlsx", require_soiling=False)
    assert sites.plant_code.tolist() == [101, 102]
    np.testing.assert_array_equal(lonlat_of(sites), [(-119.5, 36.5), (np.nan, np.nan)])


def test_uspvdb_equals_pandas(shared):
    path = next((shared / "data" / "plants").glob("uspvdb*.csv"))
    raw, sites = pd.read_csv(path), read_sites(path, require_soiling=False)
    assert sites.site_id.tolist() == raw.case_id.astype(str).tolist()
    np.testing.assert_allclose(lonlat_of(sites), raw[["xlong", "ylat"]])


def test_a_bound_is_kept_also_when_an_export_is_imported_again(tmp_path):
    np.testing.assert_array_equal(read(tmp_path, CLEAN).bound_pct, [np.nan, 99, np.nan])
    text = "lat,lon,ratio_pct,censored,bound_pct\n1,1,99.5,true,99\n2,2,96,false,\n"
    np.testing.assert_array_equal(read(tmp_path, text).bound_pct, [99, np.nan])


def test_a_row_with_a_stray_comma_is_named_and_kept(tmp_path, log):
    text = "id,name,lat,lon\n1,One,30,10\n2,Solar, LLC,31,11\n3,Three,32,12\n"
    sites = read(tmp_path, text, require_soiling=False, feedback=log.feedback)
    assert sites.site_id.tolist() == ["1", "2", "3"]
    assert sites.geometry.isna().tolist() == [False, True, False] and "row 3" in log.warnings[0]
