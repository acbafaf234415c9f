"""The rules of the k-Canadian Traveller Problem with predictions."""

from ctpcore.chance import MAX_BRANCHES, Estimate, TooManyBranches, branches, expected_cost, play
from ctpcore.edges import Edge, EdgeSet, Node
from ctpcore.errors import CtpError, InputError, MissingExtra, PluginError, Refusal, suggest
from ctpcore.formats import Format, Reading, file_format
from ctpcore.formula import evaluate
from ctpcore.guarantee import Bound, Guarantee, LowerBound
from ctpcore.hooks import hookimpl
from ctpcore.instance import LARGE_NETWORK, Instance, make_network
from ctpcore.instance_file import from_document, parse_document, to_document
from ctpcore.lanes import find_lanes
from ctpcore.moves import Explore, Leg, Moves, Outcome, Trace, Walk
from ctpcore.network import Network, Path
from ctpcore.numbers import Cost, Surd, exact, ratio, sqrt
from ctpcore.plugins import Algorithm, Plugin, algorithm
from ctpcore.referee import Game
from ctpcore.registry import Registry, default_registry
from ctpcore.routing import ExactNetwork
from ctpcore.scenario import (
    Adversary,
    GraphGenerator,
    Predictor,
    RatioOf,
    adversary,
    generator,
    predictor,
)
from ctpcore.view import View

__all__ = [
    "LARGE_NETWORK",
    "MAX_BRANCHES",
    "Adversary",
    "Algorithm",
    "Bound",
    "Cost",
    "CtpError",
    "Edge",
    "EdgeSet",
    "Estimate",
    "ExactNetwork",
    "Explore",
    "Format",
    "Game",
    "GraphGenerator",
    "Guarantee",
    "InputError",
    "Instance",
    "Leg",
    "LowerBound",
    "MissingExtra",
    "Moves",
    "Network",
    "Node",
    "Outcome",
    "Path",
    "Plugin",
    "PluginError",
    "Predictor",
    "RatioOf",
    "Reading",
    "Refusal",
    "Registry",
    "Surd",
    "TooManyBranches",
    "Trace",
    "View",
    "Walk",
    "adversary",
    "algorithm",
    "branches",
    "default_registry",
    "evaluate",
    "exact",
    "expected_cost",
    "file_format",
    "find_lanes",
    "from_document",
    "generator",
    "hookimpl",
    "make_network",
    "parse_document",
    "play",
    "predictor",
    "ratio",
    "sqrt",
    "suggest",
    "to_document",
]
