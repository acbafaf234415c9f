"""What the conformance suite cannot know about the built-in adversaries and predictors."""

import datetime
import math
import statistics
from itertools import combinations

import networkx as nx
import pytest
from sklearn.linear_model import RidgeClassifier

from ctp_lab import load
from ctp_lab.setting import day_number
from ctpcore import EdgeSet, InputError, Instance, Refusal, default_registry, play
from tests.helpers import g_star, theorem_2_gap

REGISTRY = default_registry()
LANES = g_star([1, 2, 3], 1)


def predicted(name, day, **parameters):
    return REGISTRY.predictors[name].predict(LANES, day=day_number(day), **parameters).predicted


@pytest.mark.parametrize(
    "text",
    [
        "v1,t\ns,v2\n",
        "t v1\n\nv2 s",
        "\ufeffClosed today\r\nFrom;To;Why\r\nv1;t;snow\r\nS;V2;ice\r\n",
        "v1-t\ns-v2\n",
        "id,edge\n1,v1 -> t\n2,s-v2\n",
        '[["v1", "t"], ["s", "v2"]]',
    ],
)
def test_lists_of_edges_are_read_tolerantly(tmp_path, text):
    (file := tmp_path / "closed").write_text(text, encoding="utf-8")
    blocked = REGISTRY.adversaries["listed"].block(g_star([1, 2, 3], 2), edges=file).blocked
    assert blocked == EdgeSet([("v1", "t"), ("s", "v2")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("v9,t\nv1,t\n", "line 1: there is no node 'v9'"),
        ("v1,t\nv1,v2\n", "line 2: no edge joins v1 and v2"),
        ("v2\nv1,t\n", "not an edge"),
        ("1,v1,t\n", "3 columns"),
    ],
)
def test_no_line_of_a_list_is_passed_over(tmp_path, text, message):
    (file := tmp_path / "closed").write_text(text)
    with pytest.raises(InputError, match=message):
        REGISTRY.adversaries["listed"].block(LANES, edges=file)


def test_each_blockage_lies_on_the_then_shortest_path():
    blocked = REGISTRY.adversaries["shortest-path"].block(g_star([3, 1, 4, 2], 3)).blocked
    assert {node for edge in blocked for node in edge} - {"s", "t"} == {"v1", "v2", "v4"}


def test_the_worst_case_predictor_finds_the_worst():
    instance = theorem_2_gap()

    def ratio_of(candidate):
        return play("e-backtrack-as-published", candidate).ratio

    found = REGISTRY.predictors["worst-case"].predict(instance, error=2, ratio_of=ratio_of)
    every = (instance.with_prediction([edge[:2]]) for edge in instance.network.edges())
    assert found.error == 2
    assert ratio_of(found) == max(map(ratio_of, every)) > 5


@pytest.mark.parametrize("name", ["frequency", "classifier"])
def test_a_learner_sees_only_earlier_days(name):
    history = [(f"2024-01-0{day}", "v1", "t") for day in (1, 2)]
    history += [(f"2024-01-{day:02}", "v2", "t") for day in range(3, 30)]
    assert predicted(name, "2024-01-03", history=history) == EdgeSet([("v1", "t")])
    with pytest.raises(InputError, match="nothing before 2024-01-01"):
        predicted(name, "2024-01-01", history=history)


@pytest.mark.parametrize(
    "text",
    [
        "date,from,to\n2024-01-05,v2,t\n2024-01-13,v2,t\n2024-02-01 08:00,v1,t\n",
        "Edge;Date\nv2-t;05.01.2024\nt-v2;13.01.2024\nv1-t;01.02.2024\n",
        "date,edge\n1/5/2024,v2-t\n1/13/2024,v2-t\n2/1/2024,v1-t\n",
        'date,edge\n5 Jan 2024,v2-t\n"January 13, 2024",v2-t\n01-Feb-2024,v1-t\n',
    ],
)
def test_histories_are_read_tolerantly(tmp_path, text):
    (file := tmp_path / "history.csv").write_text(text)
    for day in ("2024-01-06", "2024-03-01"):
        assert predicted("frequency", day, history=file) == EdgeSet([("v2", "t")])


def test_an_ambiguous_date_is_not_guessed(tmp_path):
    (file := tmp_path / "history.csv").write_text("date,edge\n01/02/2024,v1-t\n")
    with pytest.raises(InputError, match=r"line 2: .*date_order"):
        predicted("frequency", "2024-01-20", history=file)
    assert predicted("frequency", "2024-01-20", history=file, date_order="mdy")


@pytest.mark.parametrize("model", ["DecisionTreeClassifier", RidgeClassifier()])
def test_any_classifier_learns_from_a_feature_of_the_day(tmp_path, model):
    dates = [datetime.date(2024, 1, 1) + datetime.timedelta(day) for day in range(62)]
    wet = [day % 3 == 0 for day in range(62)]
    rows = "".join(f"{date},{9 * rain}\n" for date, rain in zip(dates, wet, strict=True))
    (days := tmp_path / "days.csv").write_text("date,rain\n" + rows)
    history = [(date, "v3", "t") for date, rain in zip(dates[:60], wet, strict=False) if rain]
    options = {"history": history, "days": str(days), "model": model, "threshold": 0.5}
    assert predicted("classifier", dates[60], **options) == EdgeSet([("v3", "t")])
    assert predicted("classifier", dates[61], **options) == EdgeSet()


def test_a_model_s_name_is_never_imported():
    with pytest.raises(InputError, match="has no classifier"):
        predicted(
            "classifier", "2024-02-01", history=[("2024-01-01", "v1", "t")], model="os.system"
        )


def test_a_storm_s_closures_lie_close_together():
    network = load("topohub:sndlib/germany50").network
    start, at = Instance(network, "Kiel", "Kiel", 4), network.positions

    def spread(name):
        days = (REGISTRY.adversaries[name].block(start, seed=d, day=d) for d in range(0, 365, 5))
        pairs = (pair for day in days for pair in combinations(day.blocked, 2))
        return statistics.fmean(math.dist(at[a[0]], at[b[0]]) for a, b in pairs)

    assert spread("storm") < 0.7 * spread("random")
    with pytest.raises(Refusal, match="no coordinates"):
        REGISTRY.adversaries["storm"].block(g_star([1, 2], 1))


def test_delaunay_roads_are_planar_and_connected():
    for keep, edges in ((0, range(39, 40)), (1, range(90, 115))):
        graph = (
            REGISTRY.generators["delaunay"].generate(1, nodes=40, keep=keep).network.to_networkx()
        )
        assert nx.is_planar(graph)
        assert nx.is_connected(graph)
        assert graph.number_of_edges() in edges
