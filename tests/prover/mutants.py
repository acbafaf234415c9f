"""The built-in algorithms, each with one slip in its rule or in its claim."""

import ast
import copy
import inspect
import re
from pathlib import Path

from ctp_plugins.algorithms import _lanes
from ctpcore import CtpError, default_registry
from tests.prover.support import algorithms_in, proved_here, proved_on_all_graphs, scope_of

#: In this mode, the size is only that of the ordinary games.
ALL_GRAPHS = "all graphs"
#: For each mode of the prover, some algorithms and the scope to prove them on.
MODES = {
    "shapes": [
        ("e-backtrack", {"edges": 4}),
        ("guarded-greedy", {"edges": 4}),
        ("comparison", {"edges": 4}),
        ("detour", {"edges": 4}),
        ("err1-backtrack2", {"edges": 4, "k": 2}),
    ],
    "every epsilon": [
        ("e-backtrack", {"edges": 3, "free": ["epsilon"]}),
        ("guarded-greedy", {"edges": 3, "free": ["epsilon"]}),
        ("e-backtrack", {"lanes": 3, "k": 2, "free": ["epsilon"]}),
    ],
    ALL_GRAPHS: [
        ("e-backtrack", {"edges": 5, "k": 2}),
        ("e-backtrack", {"edges": 5, "free": ["epsilon"]}),
        ("guarded-greedy", {"edges": 5}),
        ("guarded-greedy", {"edges": 5, "free": ["epsilon"]}),
        ("comparison", {"edges": 5, "k": 2}),
        ("greedy", {"edges": 5, "k": 2}),
        ("err1-backtrack2", {"edges": 5, "k": 2}),
    ],
    "chance": [
        ("rand-backtrack", {"lanes": 3, "k": 2}),
        ("rand-backtrack", {"edges": 4}),
        ("err1-rand-backtrack", {"lanes": 3, "k": 2}),
    ],
    "chance and every epsilon": [
        (name, {"lanes": 2, "free": ["epsilon"]})
        for name in (
            "tilted-backtrack",
            "e-rand-backtrack",
            "rand-backtrack-one",
            "rand-backtrack-uniform",
        )
    ],
}
_OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.IsNot: [ast.Is],
}
_FORMULA = re.compile(r"[-+*/\d ()]*\b(k|epsilon)\b([-+*/\d ()]|k|epsilon)*")


def status_of(mode, scope):
    return (proved_on_all_graphs if mode == ALL_GRAPHS else proved_here)(scope).status


def _changes(node):
    """Each gives a field of the node a slightly wrong value."""
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            yield from (("op", other()) for other in _OPERATORS.get(type(op), ()))
        case ast.Compare(ops=[op]):
            yield from (("ops", [other()]) for other in _OPERATORS.get(type(op), ()))
        case ast.Constant(value=int(number)) if not isinstance(number, bool):
            yield from (("value", number + step) for step in (-1, 1))
        case ast.Constant(value=str(text)) if _FORMULA.fullmatch(text) and " " in text:
            yield from (("value", f"({text}) * {share}") for share in ("9/10", "99/100"))
        case ast.If() | ast.IfExp():
            yield from (("test", ast.Constant(always)) for always in (True, False))
        case ast.Call(keywords=[ast.keyword(arg="avoid")]):
            yield "keywords", []
    if isinstance(node, ast.BoolOp):
        yield from (("values", [kept, kept]) for kept in node.values)


def source_of(name):
    """The algorithm's file, with the lane helpers written into it so that they mutate too."""
    text = Path(default_registry().algorithms[name].file).read_text()
    return re.sub(r"from \S+\._lanes import .*", lambda _: inspect.getsource(_lanes), text)


def _slips(name):
    """The places and changes in the algorithm, and in the functions and constants beside it."""
    tree = ast.parse(source_of(name))
    others = [
        node
        for node in tree.body
        if isinstance(node, ast.FunctionDef)
        and node.decorator_list
        and node.decorator_list[0].args[0].value != name
    ]
    skipped = {inner for node in others for inner in ast.walk(node)}
    nodes = enumerate(ast.walk(tree))
    return tree, [(i, *c) for i, node in nodes if node not in skipped for c in _changes(node)]


def mutant_scopes(mode, folder, rng):
    """Every mutant of a mode that loads and claims something, in a random order."""
    plans = [
        (name, size, tree, slip)
        for name, size in MODES[mode]
        for tree, slips in [_slips(name)]
        for slip in slips
    ]
    rng.shuffle(plans)
    for number, (name, size, tree, (place, field, value)) in enumerate(plans):
        changed = copy.deepcopy(tree)
        setattr(list(ast.walk(changed))[place], field, value)
        file = Path(folder, f"mutant_{number}.py")
        file.write_text(ast.unparse(changed))
        try:
            yield scope_of(algorithms_in(file)[name], **size)
        except (CtpError, KeyError, ZeroDivisionError):
            continue
