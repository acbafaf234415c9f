"""Instances that many tests share."""

from hypothesis import strategies as st

from ctp_plugins.generators.g_star import lanes_instance
from ctpcore import Instance, make_network


def g_star(costs, k, predicted=(), blocked=()):
    """G* with lanes numbered from 1."""
    return lanes_instance(costs, k, predicted).with_blockages((f"v{i}", "t") for i in blocked)


def theorem_2_gap():
    """The instance on which E-Backtrack, as published, breaks Theorem 2 at epsilon = 1."""
    edges = [
        ("s", "a", 1), ("a", "b", 1), ("b", "x", 7), ("x", "t", 1),
        ("b", "y", 8), ("y", "t", 1), ("s", "z", 41), ("z", "t", 1),
    ]  # fmt: skip
    return Instance(make_network(edges), "s", "t", 1, [("x", "t")], [("a", "b")])


@st.composite
def instances(draw, max_nodes=6, max_extra_edges=5, max_k=3, costs=None):
    """Small connected instances, with zero costs and ties."""
    size = draw(st.integers(2, max_nodes))
    node = st.integers(0, size - 1)
    pairs = [(draw(st.integers(0, v - 1)), v) for v in range(1, size)]
    pairs += draw(st.lists(st.tuples(node, node), max_size=max_extra_edges))
    costs = st.integers(0, 6) if costs is None else costs
    network = make_network((u, v, draw(costs)) for u, v in draw(st.permutations(pairs)))
    k = draw(st.integers(0, max_k))
    some_edges = st.lists(st.sampled_from([edge[:2] for edge in network.edges()]), max_size=k)
    blocked = []
    for edge in draw(some_edges):
        if network.shortest_path(0, size - 1, [*blocked, edge]):
            blocked.append(edge)
    return Instance(network, 0, size - 1, k, blocked, draw(st.just(blocked) | some_edges))


PLUGIN = """\
from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("my-backtrack", Guarantee(consistency="2*k + 1", robustness="2*k + 1"))
def my_backtrack(view):
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [my_backtrack]
"""


def costs_of(network):
    """Each edge's cost, under a name such as "a-b"."""
    return {"-".join(sorted(map(str, (u, v)))): cost for u, v, cost in network.edges()}


def refusal(result):
    """The message of a command that must have refused its input."""
    assert result.exit_code == 2, result.output
    assert not result.stdout
    [line] = [line for line in result.stderr.splitlines() if line.startswith("Error: ")]
    assert result.stderr.endswith(line + "\n")
    return line
