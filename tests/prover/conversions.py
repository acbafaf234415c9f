"""The built-in algorithms, each made to give up on a cost that it knows only once converted.

The cost is too rare for any replay to meet, so only the prover's own rules can stop a proof.
"""

import ast
import textwrap
from itertools import product
from pathlib import Path

from ctpcore import CtpError, Instance, expected_cost, make_network
from tests.prover.mutants import source_of
from tests.prover.support import algorithms_in, scope_of

RARE = 918_273_645
HOSTS = {
    "backtrack": {"edges": 2},
    "e-backtrack": {"edges": 2, "free": ["epsilon"]},
    "rand-backtrack": {"lanes": 2},
}
#: Each makes something of the cost `c` that reads as `RARE` only if the cost is that, or close.
CONVERSIONS = {
    "float": "float(c)",
    "float sum": "math.fsum([c])",
    "round": "round(c, 3)",
    "round to whole": "round(c)",
    "int": "int(c)",
    "floor": "c // 1",
    "str": "str(c)",
    "f-string": "f'{c}'",
    "percent": "'%d' % c",
    "compiled percent": "'%s' % (c,)",
    "template": "'{}'.format(c)",
    "hash": "hash(c)",
}
#: The conversions by kind. The test takes one of each in turn, and the benchmark all.
KINDS = [
    ["float", "float sum"],
    ["round", "round to whole"],
    ["int", "floor"],
    ["str", "f-string", "percent", "compiled percent", "template"],
    ["hash"],
]
_PRELUDE = f"""
import contextlib, functools, io, logging, math, sys

def rare(value):
    return any(x in ({RARE}, '{RARE}') for x in (value if isinstance(value, list) else [value]))

def reads(text):
    return '{RARE}' in text

def quiet_logger(handler=None):
    log = logging.Logger('mutant')
    log.addHandler(handler or logging.NullHandler())
    return log
"""
#: Each gives up if `CONVERTED` is rare.
CARRIERS = {
    "condition": "if rare(CONVERTED): return",
    "logged variable": "x = CONVERTED\nlogging.debug('%s', x)\nif rare(x): return",
    "walrus": "print(x := CONVERTED)\nif rare(x): return",
    "list grown by a helper": """
        def note(seen, c): seen += [CONVERTED]
        note(seen := [], c)
        if rare(seen): return""",
    "dictionary filled while printing": """
        plan = {}
        print('long:', plan.setdefault('x', CONVERTED))
        if rare(plan['x']): return""",
    "index in a print": f"print({{False: 'usual'}}[CONVERTED in ({RARE}, '{RARE}')])",
    "quotient in a log line": f"logging.debug('%s', 1 / (CONVERTED not in ({RARE}, '{RARE}')))",
    "helper that prints and keeps": """
        def show(x): print(x); seen.append(x)
        seen = []
        show(CONVERTED)
        if rare(seen): return""",
    "cached helper": """
        price = functools.cache(lambda: CONVERTED)
        print(price())
        if rare(price()): return""",
    "cached property": """
        class Option:
            price = functools.cached_property(lambda _: CONVERTED)
        option = Option()
        logging.debug('%s', option.price)
        if rare(option.price): return""",
    "own __repr__": """
        class Label:
            def __repr__(self): self.x = CONVERTED; return 'label'
        print(label := Label())
        if rare(label.x): return""",
    "own __float__": """
        class Size:
            def __float__(self): self.x = CONVERTED; return 0.0
        size = Size()
        print(float(size), math.isinf(size))
        if rare(size.x): return""",
    "unpacked iterator": """
        seen = []
        print(*(seen.append(CONVERTED) for _ in 'x'))
        if rare(seen): return""",
    "own print": """
        print = (seen := []).append
        print(CONVERTED)
        if rare(seen): return""",
    "print into a buffer": """
        text = io.StringIO()
        print(CONVERTED, file=text)
        if reads(text.getvalue()): return""",
    "redirected output": """
        with contextlib.redirect_stdout(io.StringIO()) as text: print(CONVERTED)
        if reads(text.getvalue()): return""",
    "log into a buffer": """
        log = quiet_logger(logging.StreamHandler(text := io.StringIO()))
        log.info('%s', CONVERTED)
        if reads(text.getvalue()): return""",
    "own log handler": """
        class Memory(logging.Handler):
            def emit(self, record): self.x = record.getMessage()
        log = quiet_logger(memory := Memory())
        log.info(CONVERTED)
        if reads(memory.x): return""",
    "log filter": """
        log, seen = quiet_logger(), []
        log.addFilter(seen.append)
        log.info(CONVERTED)
        if rare(seen[0].msg): return""",
    "patched handler": """
        (handler := logging.NullHandler()).handle = (seen := []).append
        log = quiet_logger(handler)
        log.info(CONVERTED)
        if rare(seen[0].msg): return""",
    "own logger": """
        class Log: debug = (seen := []).append
        Log.debug(CONVERTED)
        if rare(Log.seen): return""",
}


def conversion_scope(host, conversion, carrier, folder):
    """The host, with the carrier's lines at its start."""
    tree = ast.parse(source_of(host))
    [function] = (
        node
        for node in tree.body
        if getattr(node, "decorator_list", None) and node.decorator_list[0].args[0].value == host
    )
    lines = textwrap.dedent(CARRIERS[carrier]).replace("CONVERTED", f"({CONVERSIONS[conversion]})")
    function.body[:0] = ast.parse(f"c = view.shortest_path().cost\n{lines}").body
    file = Path(folder, f"converting_{len(list(Path(folder).iterdir()))}.py")
    file.write_text(_PRELUDE + ast.unparse(tree))
    return scope_of(algorithms_in(file)[host], **HOSTS[host])


def conversion_scopes(folder):
    return (conversion_scope(*each, folder) for each in product(HOSTS, CONVERSIONS, CARRIERS))


def fails_at(scope, cost):
    """Whether ordinary play fails on one lane of this cost."""
    instance = Instance(make_network([("s", "a", cost), ("a", "t", 0)]), "s", "t", 1)
    try:
        expected_cost(scope.claim.algorithm, instance)
    except CtpError:
        return True
    return False
