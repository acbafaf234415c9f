"""The rules of the k-Canadian Traveller Problem with predictions."""

from ctpcore.claims.classes import Unsettled
from ctpcore.claims.formula import evaluate
from ctpcore.claims.guarantee import Bound, Guarantee, LowerBound
from ctpcore.claims.surds import Surd, sqrt
from ctpcore.game.chance import MAX_BRANCHES, ChanceWalker, TooManyBranches
from ctpcore.game.edges import Edge, EdgeSet, Node
from ctpcore.game.errors import CtpError, InputError, MissingExtra, PluginError, Refusal, suggest
from ctpcore.game.instance import LARGE_NETWORK, Instance, make_network
from ctpcore.game.lanes import find_lanes
from ctpcore.game.moves import Explore, Leg, Moves, Outcome, Trace, Walk
from ctpcore.game.network import Network, Path
from ctpcore.game.numbers import Cost, exact, ratio
from ctpcore.game.referee import Game
from ctpcore.game.routing import ExactNetwork
from ctpcore.game.view import View
from ctpcore.instance_file import from_document, parse_document, to_document
from ctpcore.plugins.files import split_plugin_file
from ctpcore.plugins.formats import Format, Reading, file_format
from ctpcore.plugins.hooks import hookimpl
from ctpcore.plugins.kinds import Algorithm, Plugin, algorithm
from ctpcore.plugins.playing import Estimate, branches, expected_cost, play
from ctpcore.plugins.properties import GraphClass, GraphMeasure, graph_class, graph_measure
from ctpcore.plugins.registry import Registry, default_registry
from ctpcore.plugins.scenario import (
    Adversary,
    GraphGenerator,
    Predictor,
    RatioOf,
    adversary,
    generator,
    predictor,
)
from ctpcore.survey import Link, ParallelRoads, Survey

__all__ = [
    "LARGE_NETWORK",
    "MAX_BRANCHES",
    "Adversary",
    "Algorithm",
    "Bound",
    "ChanceWalker",
    "Cost",
    "CtpError",
    "Edge",
    "EdgeSet",
    "Estimate",
    "ExactNetwork",
    "Explore",
    "Format",
    "Game",
    "GraphClass",
    "GraphGenerator",
    "GraphMeasure",
    "Guarantee",
    "InputError",
    "Instance",
    "Leg",
    "Link",
    "LowerBound",
    "MissingExtra",
    "Moves",
    "Network",
    "Node",
    "Outcome",
    "ParallelRoads",
    "Path",
    "Plugin",
    "PluginError",
    "Predictor",
    "RatioOf",
    "Reading",
    "Refusal",
    "Registry",
    "Surd",
    "Survey",
    "TooManyBranches",
    "Trace",
    "Unsettled",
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
    "graph_class",
    "graph_measure",
    "hookimpl",
    "make_network",
    "parse_document",
    "play",
    "predictor",
    "ratio",
    "split_plugin_file",
    "sqrt",
    "suggest",
    "to_document",
]
