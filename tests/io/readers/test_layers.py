"""Geographic layers in every format, as GIS programs write them."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio.raw
import pyproj
import pytest
import shapely

from synthdash.core.errors import InputError
from synthdash.io.readers import limits
from synthdash.io.readers.layers import as_geojson, layer_paths, read_buildings, read_layers
from synthdash.io.readers.source import Source

HOLED = shapely.box(7e5, 66e5, 701e3, 6601e3) - shapely.box(7002e2, 66002e2, 7004e2, 66004e2)
PARTED = shapely.box(702e3, 66e5, 703e3, 6601e3) | shapely.box(704e3, 66e5, 705e3, 6601e3)
SHAPES = np.array([shapely.MultiPolygon([HOLED]), PARTED, None])
COLUMNS = {"code": ["01001", "Évry", "x"], "number": [1001.0, np.nan, 3.0]}


def write(path, shapes=SHAPES, columns=COLUMNS, crs="EPSG:2154", **options):
    cells = [np.array(v, dtype=object if isinstance(v[0], str) else None) for v in columns.values()]
    wkb = shapely.to_wkb(shapes)
    options = {"geometry_type": "Unknown", "crs": crs, **options}
    pyogrio.raw.write(path, wkb, cells, list(columns), **options)
    return path


def parquet(shapes, encoding, **about):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": encoding, **about}}}
    table = pa.table({**COLUMNS, "g": shapes}).replace_schema_metadata({"geo": json.dumps(geo)})
    pq.write_table(table, stream := io.BytesIO())
    return Source("zones.parquet", stream.getvalue())


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Source("zones.zip", stream.getvalue())


def test_every_format_gives_the_same_layer(tmp_path):
    (folder := tmp_path / "shp").mkdir()
    shp = write(folder / "zones.shp")
    parts = {path.name: path.read_bytes() for path in layer_paths(shp)}
    rings = [shapely.geometry.mapping(shape)["coordinates"] for shape in SHAPES[:2]]
    nested = [[[[{"x": x, "y": y} for x, y in r] for r in p] for p in one] for one in rings]
    lambert = pyproj.CRS(2154).to_json_dict()
    for given in (
        shp,
        folder,
        folder / "zones.dbf",
        [Source(name.upper(), content) for name, content in parts.items()],
        zipped(
            {
                "__MACOSX/._zones.shp": b"x",
                "about.json": b"{}",
                **{f"a/b/{n}": c for n, c in parts.items()},
            }
        ),
        write(tmp_path / "zones.gpkg", shapely.force_3d(SHAPES, 5)),
        write(tmp_path / "zones.geojson", shapely.force_3d(SHAPES, 5)),
        parquet(shapely.to_wkb(SHAPES), "WKB", crs=lambert),
        parquet([*nested, None], "multipolygon", crs=lambert),
    ):
        (layer,) = read_layers(given)
        assert layer.crs == "EPSG:2154"
        assert shapely.equals(layer.geometries, SHAPES[:2]).all()
        assert not shapely.has_z(layer.geometries).any()
        assert layer.attributes[list(COLUMNS)].values.tolist() == [["01001", "1001"], ["Évry", ""]]
        assert [note.partition(": ")[2] for note in layer.notes] == [
            "left out 1 feature with no shape."
        ]


def test_a_system_that_is_not_stated_is_told_from_the_numbers(tmp_path):
    small = np.array([shapely.box(1, 49, 2, 50)] * 3)
    for shapes, crs in ((SHAPES, None), (small, "EPSG:4326")):
        write(tmp_path / "a.shp", shapes).with_suffix(".prj").unlink()
        assert read_layers(tmp_path / "a.shp")[0].crs == crs
        assert read_layers(parquet(shapely.to_wkb(shapes), "WKB"))[0].crs == crs
    with pytest.raises(InputError, match="wrong order"):
        read_buildings(Source("a.csv", b"lon,lat\n-37.8,144.9\n"))


@pytest.mark.parametrize(
    ("encoding", "name"), [("UTF-8", "Łódź"), ("CP1250", "Łódź"), ("CP1252", "Œuilly")]
)
def test_a_dbf_is_read_with_or_without_its_code_page(tmp_path, encoding, name):
    shp = write(tmp_path / "a.shp", SHAPES[:1], {"name": [name]}, encoding=encoding)
    assert read_layers(shp)[0].attributes["name"].tolist() == [name]
    shp.with_suffix(".cpg").unlink()
    assert read_layers(shp)[0].attributes["name"].tolist() == [name]


@pytest.mark.parametrize("crs", ["EPSG:2263", "+proj=laea +lat_0=10 +lon_0=20 +ellps=GRS80"])
def test_a_layer_comes_back_from_geojson(tmp_path, crs):
    (layer,) = read_layers(write(tmp_path / "a.gpkg", SHAPES[::-1], crs=pyproj.CRS(crs).to_wkt()))
    (again,) = read_layers(Source("a.geojson", as_geojson(layer)))
    assert again.crs == layer.crs is not None
    assert again.attributes.to_dict() == layer.attributes.to_dict()
    assert shapely.equals_exact(again.geometries, layer.geometries).all()


def test_a_layer_is_chosen_or_asked_for(tmp_path):
    path = tmp_path / "town.gpkg"
    for layer in ("wards", "parks"):
        write(path, layer=layer)
    with pytest.raises(InputError, match=r'"wards" and "parks"|"parks" and "wards"'):
        read_buildings(path)
    assert read_buildings(f"{path}:parks").name == "town.gpkg:parks"
    with pytest.raises(InputError, match='no layer "lakes"'):
        read_layers(f"{path}:lakes")
    write(path, layer="Buildings")
    write(path, np.full(3, None), layer="empty")
    assert "not read. town.gpkg:empty" in read_layers(path)[0].notes[-1]
    assert read_buildings(path).name == "town.gpkg:Buildings"
    assert {layer.name for layer in read_layers(path)} == {"town.gpkg:wards", "town.gpkg:parks"}


def test_addresses_are_a_table_of_points():
    layer = read_buildings(Source("a.csv", b"id;Lon;Lat;n\n007;-1,5;53,25;1.000\n8;;;\n9;2;50;7\n"))
    assert layer.attributes["n"].tolist() == ["1000", "7"]
    assert (layer.crs, layer.attributes["id"].tolist()) == ("EPSG:4326", ["007", "9"])
    assert shapely.get_coordinates(layer.geometries).tolist() == [[-1.5, 53.25], [2, 50]]
    with pytest.raises(InputError, match="row 3, column \"y\": 'north'"):
        read_buildings(Source("a.csv", b"x,y\n500,600\n700,north\n"))


def test_nothing_but_the_upload_is_opened(tmp_path):
    other = write(tmp_path / "other.shp")
    link = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource>"
    link = f"{link}</OGRVRTLayer></OGRVRTDataSource>".encode()
    for name in ("a.vrt", "a.shp", "a.gpkg", "a.geojson", str(other)):
        for given in (Source(name, link), zipped({name: link})):
            with pytest.raises(InputError):
                read_layers(given)
    with closing(sqlite3.connect(path := write(tmp_path / "a.gpkg"))) as database:
        statement = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [statement])
        database.commit()
    with pytest.raises(InputError, match="not stored in the file"):
        read_layers(path)


def test_a_rooms_limits_hold(tmp_path, monkeypatch):
    monkeypatch.setenv(limits.LIMITS, "room")
    monkeypatch.setattr(limits, "ROOM_CELLS", 5)
    for name in ("a.shp", "a.gpkg", "a.geojson"):
        with pytest.raises(InputError, match="over the limit"):
            read_layers(write(tmp_path / name))
    monkeypatch.setattr(limits, "ROOM_UNZIPPED", 1000)
    with pytest.raises(InputError, match="unzips to"):
        read_layers(zipped({"a.shp": bytes(2000)}))


def test_a_file_that_was_cut_short_is_refused(tmp_path):
    shapes = SHAPES[:2].repeat(20)
    for name in ("a.gpkg", "a.shp", "a.dbf", "a.shx"):
        main = tmp_path / ("a.gpkg" if name == "a.gpkg" else "a.shp")
        write(main, shapes, {"n": list(range(40))})
        content = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(content[: len(content) // 2])
        with pytest.raises(InputError, match="damaged"):
            read_layers(main)


def test_a_column_states_the_system_of_a_table_of_points():
    def read(first, second):
        text = f"x,y,epsg\n430000,433000,{first}\n430100,433000,{second}\n"
        return read_buildings(Source("addresses.csv", text.encode()))

    assert read("27700", "").crs == read("27700.0", "epsg:27700").crs == "EPSG:27700"
    with pytest.raises(InputError, match=r'addresses.csv, column "epsg".*one system'):
        read(27700, 2154)
    with pytest.raises(InputError, match="not known"):
        read("national grid", "")
