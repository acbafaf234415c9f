"""Reading files: large ones, at ten times the size, and when a file is refused.

Usage: python -m tests.benchmarks.readers [large] [growth] [refusals]
Each file is read in a process of its own, and times are CPU seconds.
"""

import contextlib
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from tests.benchmarks.grids import write_grid
from tests.conftest import DATA
from tests.files.writers import geojson, write_layer, write_with_gdal, write_xlsx

#: Reads each argument in turn, and reports on the last. NETWORK+TABLE times only the table.
_READER = """
import json, re, sys, time
import ctp_lab, ctpcore
for argument in sys.argv[1:]:
    (file, _, table), begun, error = argument.partition("+"), time.process_time(), None
    try:
        network = ctp_lab.load(file).network
        if table:
            game, begun = ctpcore.Instance(network, 1, 2, network.edge_count), time.process_time()
            name, key = ("frequency", "history") if "history" in table else ("listed", "edges")
            ctpcore.default_registry().predictors[name].predict(game, day=19900, **{key: table})
    except ctpcore.InputError as refusal:
        error = str(refusal)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
ended = time.process_time()
print(json.dumps({"all": ended, "last": ended - begun, "MB": peak, "error": error}))
"""


def read(*files):
    command = [sys.executable, "-P", "-c", _READER, *map(str, files)]
    return json.loads(subprocess.check_output(command))


def large():
    write_grid("million.gr", 1000)
    write_grid("small.gr", 40)
    files = [("million.gr", 3), (DATA / "tntp" / "Sydney_net.tntp", 7)][: 1 + DATA.is_dir()]
    read("small.gr")  # the first run also compiles
    for file, turns in files:
        runs = [read(file) for _ in range(turns)]
        assert not any(run["error"] for run in runs)
        seconds, memory = (median(run[key] for run in runs) for key in ("all", "MB"))
        print(f"{Path(file).name}: {seconds:.2f} s, {memory:.0f} MB")


def write_roads(side):
    """A grid in each format, and closures on it. Returns each one's argument for `read`."""
    rng, nodes = random.Random(0), range(1, side * side + 1)
    at = {
        n: [round(8 + (n - 1) % side / 1e3, 3), round(50 + (n - 1) // side / 1e3, 3)] for n in nodes
    }
    pairs = [(n, n + 1) for n in nodes if n % side] + [(n, n + side) for n in nodes[:-side]]
    rows = [(i, u, v, rng.randint(1, 999)) for i, (u, v) in enumerate(pairs, start=1)]
    names = "link_id", "source", "target", "length"
    records = [dict(zip(names, row, strict=True)) for row in rows]
    lines = [([at[u], at[v]], {"link_id": i}) for i, u, v, _ in rows]
    ways = [
        {"type": "way", "id": i, "nodes": [u, v], "tags": {"highway": "road"}}
        for i, u, v, _ in rows
    ]
    points = [{"type": "node", "id": n, "lon": x, "lat": y} for n, (x, y) in at.items()]
    days = [date(2024, 1, 1) + timedelta(rng.randrange(365)) for _ in rows]
    register = "link_id,status,start,end,reason\n" + "".join(
        f"{i},{rng.choice(['closed', 'open'])},{day},{day + timedelta(9)},permit {i}\n"
        for i, day in enumerate(days, start=1)
    )
    texts = {
        "lines.geojson": geojson(lines),
        "node-link.json": json.dumps({"nodes": [{"id": n} for n in nodes], "edges": records}),
        "overpass.json": json.dumps({"osm3s": {}, "elements": points + ways}),
        "matrix.mtx": "%%MatrixMarket matrix coordinate integer symmetric\n"
        f"{len(nodes)} {len(nodes)} {len(rows)}\n"
        + "".join(f"{v} {u} {c}\n" for _, u, v, c in rows),
        "links.csv": "".join(",".join(map(str, row)) + "\n" for row in [names, *rows]),
        "closures.csv": register,
        "history.csv": register,
    }
    (folder := Path(str(side))).mkdir()
    for name, text in texts.items():
        (folder / name).write_text(text)
    write_layer(folder / "lines.gpkg", lines)
    write_layer(folder / "lines.shp", lines, to="EPSG:25832")
    write_xlsx(folder / "links.xlsx", Roads=[names, *rows])
    write_with_gdal(folder / "links.ods", dict(zip(names, zip(*rows, strict=True), strict=True)))
    files = {n: folder / n for n in (*texts, "lines.gpkg", "lines.shp", "links.xlsx", "links.ods")}
    return files | {n: f"{files['links.csv']}+{files[n]}" for n in ("closures.csv", "history.csv")}


def growth():
    print("At 9,940 and at 99,904 roads or rows, the best of three runs:")
    warming, usual, tenfold = map(write_roads, (50, 71, 224))
    for name in sorted(usual):
        small, large = (
            min((read(warming[name], files[name]) for _ in range(3)), key=lambda run: run["last"])
            for files in (usual, tenfold)
        )
        assert small["error"] is large["error"] is None, (small, large)
        print(
            f"{name:15} {small['last']:5.2f} s, {large['last']:5.2f} s: "
            f"{large['last'] / small['last']:4.1f}x; {small['MB']:4.0f} MB, {large['MB']:4.0f} MB"
        )


def write_excessive():
    """Each holds a gibibyte of air, or lies beyond another limit."""
    air = gzip.compress(b" " * 2**24) * 64
    starts = {
        "air.geojson.gz": b'{"type": "FeatureCollection", "features": [',
        "air.json.gz": b'{"nodes": [{"id": 1}], "edges": [',
        "air.osm.gz": b'<osm version="0.6">',
        "air.mtx.gz": b"%%MatrixMarket matrix coordinate real general\n",
        "air.gpkg.gz": Path(write_layer("a.gpkg", [([[0, 0], [1, 1]], {})])).read_bytes(),
    }
    for name, start in starts.items():
        Path(name).write_bytes(gzip.compress(start) + air)
    write_xlsx("air.xlsx", Roads=" " * 2**28)
    with zipfile.ZipFile("air.shp.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.writestr(f"a.{suffix}", bytes(2**26))
    corners = (f'<row><c r="{cell}"><v>1</v></c></row>' for cell in ("A1", "XFD1048576"))
    write_xlsx("wide.xlsx", Roads="".join(corners))
    os.truncate("a.gpkg", 40 * 2**30)  # a sparse file
    os.rename("a.gpkg", "40GiB.gpkg")
    Path("many.mtx").write_text("%%MatrixMarket matrix coordinate real general\n9 9 999999999\n")
    with open("300MB.geojson", "wb") as long:
        long.writelines([starts["air.geojson.gz"], *[b" " * 10**6] * 300])
    return [
        *starts,
        "air.xlsx",
        "air.shp.zip",
        "wide.xlsx",
        "40GiB.gpkg",
        "many.mtx",
        "300MB.geojson",
    ]


def refusals():
    for file in write_excessive():
        run = read(file)
        assert "limit" in run["error"], run
        print(f"{run['all']:4.1f} s, {run['MB']:4.0f} MB  {run['error']}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (large, growth, refusals)}
    for chosen in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            parts[chosen]()
