"""Write the example town's places as files: `python data/make_town_places.py`."""

import gzip
from pathlib import Path

from synthdash.datasets import town
from synthdash.io.output.files import as_file
from synthdash.io.readers.layers import as_geojson

FOLDER = Path(__file__).parent / "placement"

if __name__ == "__main__":
    files = {
        "zones.geojson": as_geojson(town.example_zone_layer()),
        "buildings.geojson.gz": gzip.compress(as_geojson(town.example_buildings()), mtime=0),
        "workplaces.csv": as_file(town.example_workplaces()).getvalue(),
        "schools.csv": as_file(town.example_schools()).getvalue(),
    }
    for name, content in files.items():
        (FOLDER / name).write_bytes(content)
