"""Edge lists and tables, as people save them."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctp_lab import load
from ctpcore import InputError
from tests.helpers import costs_of

CLEAN = "from,to,length\nKöln,b,1.5\nb,c,0\nKöln,c,20\n"
EXPECTED = {"Köln-b": Fraction(3, 2), "b-c": 0, "Köln-c": 20}


def zipped(content, *names):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as writer:
        for name in names:
            writer.writestr(name, content)
    return archive.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(pack(CLEAN.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped(CLEAN, "roads.csv"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("ö", "o\u0308", 1),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"'),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("from,to,length", "Source Node,TARGET NODE,Length (km)"),
        CLEAN.replace("from,to,length", "one,other,distance"),
        CLEAN.replace("from,to,length\n", ""),
        CLEAN.replace("from,to,length", "# from to length").replace(",", " "),
        CLEAN.replace("from,to,length", "Roads of the north").replace(",", "\t"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Roads, as of March,,\n\n" + CLEAN,
        CLEAN + "from,to,length\n",
        "id,length,to,from\n7,1.5,b,Köln\n8,0,c,b\n9,2e1,c,Köln",
        "from\tname\tto\tcost\nKöln\t\tb\t3/2\nb\tHigh Street\tc\t0\nKöln\t\tc\t20\n",
        'from,to,cost,note\nKöln,b,1.5,"two\n#lines, quoted"\nb,c,0,\nKöln,c,20,\n',
        "from,to,cost,street\nKöln,b,1.5,".encode()
        + b"Stra\xdfe\nb,c,0,\n"
        + "Köln,c,20,".encode(),
        "Köln b {'weight': np.float64(1.5)}\nb c {'weight': 0}\nKöln c {'weight': 20}\n",
    ],
)
def test_every_form_reads_as_the_clean_one(read, content):
    assert costs_of(read(content).network) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        (CLEAN.encode("cp1252"), "line 2: .*--encoding", {"encoding": "cp1252"}, EXPECTED),
        ("from;to;cost\na;b;1.234\n", "line 2: .*--decimal", {"decimal": ","}, {"a-b": 1234}),
        ('from,to,cost\na,b,"1,500"\n', "--decimal", {"decimal": "."}, {"a-b": 1500}),
        ("from,to\na,b\n", "no lengths.*--weight hops", {"weight": "hops"}, {"a-b": 1}),
        ("from,to,lanes\na,b,2\n", "no lengths.*lanes", {"weight": "LANES"}, {"a-b": 2}),
        ("u,v,cost,length\na,b,1,2\n", "several.*--weight", {"weight": "cost"}, {"a-b": 1}),
        ("a,b,1\nb,c,inf\n", "line 2: .*infinite.*--drop", {"drop_missing": True}, {"a-b": 1}),
        ("u,v,w\na,b,1\nb,c,\n", "line 3: .*no w", {"drop_missing": True}, {"a-b": 1}),
        ("9 4 5 7\n", "4 columns.*--endpoints", {"endpoints": "2,3", "weight": "4"}, {"4-5": 7}),
        (
            "1 7 8\n2 8 9\n3 7 9\n",
            "edge's id.*--endpoints",
            {"endpoints": "2,3", "weight": "hops"},
            {"7-8": 1, "8-9": 1, "7-9": 1},
        ),
        ("id,p,q,cost\n1,a,b,2\n", "--endpoints", {"endpoints": "p,q"}, {"a-b": 2}),
    ],
)
def test_a_doubtful_file_names_the_option_that_settles_it(
    read, content, message, options, expected
):
    with pytest.raises(InputError, match=f"roads.dat: .*{message}"):
        read(content)
    assert costs_of(read(content, **options).network) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,cost\na,b,-1\n", "line 2: the cost -1 is negative"),
        ("from,to,cost\na,b,1\nb,c,3 km\n", "line 3: the cost '3 km' is not a number"),
        ("from,to,cost\na,b,1,5\nb,c,2\n", "line 2: found 4 fields"),
        ("from to lanes cost\na b 2 1\nb c 7\na c 1 1\n", "line 3: found 3 fields"),
        ("x,b\nb,c,1\nc,d,2\n", "line 1: found 2 fields"),
        ("from,to,cost\na,,1\n", "line 2: a node's name is empty"),
        ('from,to,cost\na,"b,1\nb,c,1\n', "line 2: a quotation"),
        ("from,to,cost\n2.38813E+09,b,1\n", "rounded by a spreadsheet"),
        ("from,to,cost\n#1,a,1\na,#1,5\n", "line 2 looks like a comment"),
        ("from;to;cost\na;b;1,5\nb;c;2.5\n", "line 3: .*decimal mark"),
        ("from,to,cost\na,b,1e99999999\n", "line 2: .*outside"),
        ("", "no edges"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (zipped("", "[Content_Types].xml", "xl/workbook.xml"), "save the sheet as CSV"),
        (zipped(CLEAN, "a.csv", "b.csv"), "holds 2 files"),
        (gzip.compress(b"a,b,1\n" * 2_000_000), "expands more than 250 times"),
        (b"a" * 5_000_000, "longer than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_faulty_file_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("padding", [0, 2500], ids=["exact", "arrays"])
def test_parallel_edges_fold_into_the_cheapest_and_are_counted(read, padding):
    chain = "".join(f"n{i},n{i + 1},1\n" for i in range(padding))
    reading = read("u,v,cost\na,b,5\nb,a,2\na,b,3\na,a,1\nb,c,0\nc,d,1e-200\n" + chain)
    assert float(reading.network.shortest_path("a", "d").cost) == 2
    assert reading.network.neighbours("d")["c"] > 0
    assert reading.folded == {"parallel edges folded into the cheapest": 2, "self-loops dropped": 1}


def test_numbered_nodes_are_integers_even_after_pandas(read):
    assert list(read("u,v,cost\n480,7.0,1\n7,9.0,1\n").network.nodes) == [480, 7, 9]
    assert list(read("u,v,cost\n007,7,1\n").network.nodes) == ["007", "7"]


def test_names_that_differ_only_in_case_are_pointed_out(read):
    reading = read("u,v,cost\nBonn,Ulm,1\nulm,Trier,1\n")
    assert reading.folded == {"names kept apart that differ only in letter case": 1}


def test_long_numbers_stay_exact(read):
    network = read("u,v,cost\na,b,100000000000000000001\nb,c,1/3\n").network
    assert costs_of(network) == {"a-b": 10**20 + 1, "b-c": Fraction(1, 3)}


def test_a_gmns_table_takes_its_coordinates_from_beside_it(tmp_path):
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,directed,length\n5,1,2,1,9\n"
    )
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord\n1,0,0\n2,0,1\n")
    reading = load(tmp_path / "link.csv")
    assert (costs_of(reading.network), reading.network.positions[2]) == ({"1-2": 9}, (0, 1))
    assert reading.folded == {"one-way edges made two-way": 1}
    measured = load(tmp_path / "link.csv", weight="great-circle").network
    assert float(measured.neighbours(1)[2]) == pytest.approx(111.195, abs=0.001)


NAMES = st.text('ab,;" é\t1', min_size=1, max_size=5).map(lambda name: f"n{name}.")


@given(
    st.dictionaries(
        st.frozensets(NAMES, min_size=2, max_size=2), st.integers(0, 10**6), min_size=1
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.permutations(range(4)),
)
def test_any_written_table_reads_back(read, edges, delimiter, quoting, encoding, order):
    rows = [["id", "from", "to", "cost"]]
    rows += [
        [i, *sorted(ends), f"{cents / 100:.2f}"] for i, (ends, cents) in enumerate(edges.items())
    ]
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting)
    writer.writerows([row[place] for place in order] for row in rows)
    network = read(text.getvalue().encode(encoding)).network
    assert {frozenset((u, v)): cost * 100 for u, v, cost in network.edges()} == edges
