"""Checks a certificate written by ctpcore:  python verify.py FILE.json

This file stands alone. A lower bound needs only the standard library; a proof also needs cvc5.

A proof is a tree, which is itself an algorithm: each node is a question or a move, with a branch
for each answer. `Game` gives the facts that hold after some answers, in every graph. The checker
walks the tree, and has cvc5 confirm that the facts rule out each answer that has no branch, and
keep the cost within the claim wherever the target is reached.

A lower bound is an adversary on one graph. The checker works out the best response to it, in
fractions. That half of the file uses nothing of the first but `require`.
"""

import ast
import copy
import json
import math
import operator
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import product
from typing import Any, NamedTuple

PROOF, LOWER_BOUND, VERSION = "ctpcore-proof", "ctpcore-lower-bound", 1
SIDES = ("consistency", "robustness")
ZERO, ONE = Fraction(0), Fraction(1)
#: A known number, or a term for one.
Number = Fraction | str


class Rejected(Exception):
    """The message names the step that fails."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


# Proofs. Facts are terms of SMT-LIB. An unknown's name begins with b. if it is a truth value, with
# c. if it is a cost, and with x. if it is a parameter or a root.

UNKNOWN = re.compile(r"\b[bcx]\.[\w.]+")


def every(terms: Iterable[str]) -> str:
    return f"(and true true {' '.join(terms)})"


def some(terms: Iterable[str]) -> str:
    return f"(or false false {' '.join(terms)})"


def total(terms: Iterable[str]) -> str:
    return f"(+ 0.0 0.0 {' '.join(terms)})"


def between(bits: Sequence[str], low: int, high: int) -> str:
    """That so many of the bits are true. n3 says that at least three of those so far are."""
    text, counts = f"(and n{low} (not n{high + 1}))", range(1, high + 2)
    for bit in bits:
        raised = " ".join(f"(n{n} (or n{n} (and n{n - 1} {bit})))" for n in counts)
        text = f"(let ({raised}) {text})"
    return f"(let ((n0 true) {' '.join(f'(n{n} false)' for n in counts)}) {text})"


def script(facts: Iterable[str], declared: set[str]) -> str:
    """Asserts the facts, and declares their unknowns unless they are declared already."""
    text = "".join(f"(assert {fact})\n" for fact in facts)
    declared.update(new := sorted(set(UNKNOWN.findall(text)) - declared))
    return "".join(f"(declare-const {n} {'Bool' if n[0] == 'b' else 'Real'})\n" for n in new) + text


_SIGNS: dict[type, tuple[str, Any]] = {
    ast.Add: ("+", operator.add), ast.Sub: ("-", operator.sub), ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv), ast.Eq: ("=", operator.eq), ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le), ast.Gt: (">", operator.gt), ast.GtE: (">=", operator.ge),
    ast.NotEq: ("distinct", operator.ne),
}  # fmt: skip


def term(value: Number) -> str:
    if isinstance(value, str):
        return value
    size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def truth(value: Number) -> str:
    return f"(distinct {term(value)} 0.0)"


def choice(test: Number, yes: Number, no: Number) -> Number:
    if isinstance(test, str):
        return f"(ite {truth(test)} {term(yes)} {term(no)})"
    return yes if test else no


def combine(kind: type, left: Number, right: Number) -> Number:
    """A comparison is 1 or 0. A quotient by zero may be any number."""
    sign, exactly = _SIGNS[kind]
    if type(left) is type(right) is Fraction and (right or sign != "/"):
        return Fraction(exactly(left, right))
    joined = f"({sign} {term(left)} {term(right)})"
    return joined if sign in "+-*/" else f"(ite {joined} 1.0 0.0)"


class Claim:
    """A guarantee at one k, as it was written, and the meaning of its formulas."""

    def __init__(self, written: dict[str, Any]) -> None:
        self.written, self.k, most = written, written["k"], written["max_error"]
        whole = all(type(n) is int and n >= 0 for n in (self.k, 0 if most is None else most))
        require(whole, "k or max_error is no count")
        require(type(written["strict"]) is bool, "strict is neither true nor false")
        require("k" not in written["parameters"], "k cannot be a parameter")
        #: The unknown for each root, by its radicand and degree.
        self.roots: dict[tuple[Number, int], str] = {}

    def read(self, formula: str | ast.expr, names: Mapping[str, Number]) -> Number:
        """The value of a formula in Python syntax."""
        node = ast.parse(formula.strip(), mode="eval").body if isinstance(formula, str) else formula
        of, parameters = partial(self.read, names=names), self.written["parameters"]
        match node:
            case ast.Constant(value=int() | float() as number):
                return Fraction(str(+number))
            case ast.Name(id=name) if name in parameters:
                free = parameters[name] == "all"
                return f"x.{[*parameters].index(name)}" if free else self.read(parameters[name], {})
            case ast.Name(id="k"):
                return Fraction(self.k)
            case ast.Name() | ast.Call() if ast.unparse(node) in names:
                return names[ast.unparse(node)]
            case ast.UnaryOp(op=ast.USub() | ast.Not() as sign):
                return combine(ast.Eq if type(sign) is ast.Not else ast.Sub, ZERO, of(node.operand))
            case ast.BinOp(op=ast.Pow()):
                return self._power(of(node.left), of(node.right))
            case ast.BinOp() if type(node.op) in _SIGNS:
                return combine(type(node.op), of(node.left), of(node.right))
            case ast.Compare() if all(type(sign) in _SIGNS for sign in node.ops):
                terms = [of(part) for part in (node.left, *node.comparators)]
                tests: Iterable[Number] = map(combine, map(type, node.ops), terms, terms[1:])
                return reduce(lambda a, b: choice(a, b, ZERO), tests)
            case ast.BoolOp(op=sign):
                tests = (choice(of(part), ONE, ZERO) for part in node.values)
                both = type(sign) is ast.And
                return reduce(lambda a, b: choice(a, *((b, ZERO) if both else (ONE, b))), tests)
            case ast.IfExp():
                return choice(of(node.test), of(node.body), of(node.orelse))
            case ast.Call(func=ast.Name(id="sqrt"), args=[x]):
                return self._power(of(x), ONE / 2)
            case ast.Call(func=ast.Name(id="min" | "max" | "abs" as name), args=[x, *more]):
                parts = [x, ast.UnaryOp(ast.USub(), x)] if name == "abs" else [x, *more]
                kind = ast.LtE if name == "min" else ast.GtE
                return reduce(lambda a, b: choice(combine(kind, a, b), a, b), map(of, parts))
            case ast.Call(func=ast.Name(id="floor" | "ceil" as name), args=[x]):
                if type(value := of(x)) is Fraction:
                    return Fraction(getattr(math, name)(value))
            case ast.BinOp(op=ast.FloorDiv()):
                return of(f"floor(({ast.unparse(node.left)})/({ast.unparse(node.right)}))")
        raise Rejected(f"{ast.unparse(node)} is beyond the checker's arithmetic")

    def _power(self, base: Number, exponent: Any) -> Number:
        small = type(exponent) is Fraction and max(map(abs, exponent.as_integer_ratio())) <= 1000
        require(small, "an exponent is not a small, known fraction")
        if exponent.denominator > 1:
            base = self.roots.setdefault((base, exponent.denominator), f"x.root{len(self.roots)}")
        factors, kind = [base] * abs(exponent.numerator), ast.Mult if exponent > 0 else ast.Div
        return reduce(partial(combine, kind), [ONE, *factors])

    def demand(self, side: str, counts: Mapping[str, Fraction]) -> tuple[Number, Number]:
        """Whether the claim applies at these counts, and its bound."""
        applies = self.read(self.written["when"] or "1", counts)
        return applies, applies and self.read(self.written[side], counts)


class Edges(NamedTuple):
    """Whether a set holds each of the 2k numbered edges, and whether it surely holds no others."""

    bits: list[str]
    whole: bool = True


class Question(NamedTuple):
    """A search for the cheapest path, apart from some `earlier` ones, outside a set of edges."""

    start: str
    goal: str
    closed: Edges
    earlier: tuple[str, ...] = ()
    #: The path found, if there is one.
    path: str = ""


def meets(a: Edges, b: Edges) -> str:
    return some(f"(and {x} {y})" for x, y in zip(a.bits, b.bits, strict=True))


def inside(a: Edges, b: Edges) -> str:
    return every(f"(=> {x} {y})" for x, y in zip(a.bits, b.bits, strict=True))


class Game:
    """What is known after some steps. `facts` maps each that the last step added to its rule.

    Edges 0 to k-1 are the blocked ones, and edges k to 2k-1 those that are predicted but open; a
    number may be unused. The nodes are s, t, and v1, v2... where a move was stopped. The paths are
    OPT, the answers P1, P2..., and the parts A1 before v1 and R1 after it.
    """

    def __init__(self, claim: Claim) -> None:
        self.claim, k = claim, claim.k
        self.facts: dict[str, tuple[str, ...]] = {}
        self.position, self.looks = "s", -1
        #: Each path's ends; the paths paid for; those known to be open; and the ways back.
        self.ends: dict[str, tuple[str, str]] = {}
        self.paid: list[str] = []
        self.open: list[str] = []
        self.backs: list[str] = []
        self.questions: list[Question] = []
        self.blocked = blocked = Edges([f"b.blocked.{i}" for i in range(k)] + ["false"] * k)
        predicted = self._unknown_set("predicted", whole=True)
        self.sets = {"predicted": predicted}
        self._add(between(predicted.bits, 0, k), "budget")
        self._add(inside(Edges(predicted.bits[:k]), Edges(blocked.bits[:k])), "numbering")
        self._in_order(blocked.bits[:k])
        self._in_order(predicted.bits[k:])
        self._look()
        self._search(Question("s", "t", blocked), "OPT")
        self.cases = self._cases(blocked.bits, predicted.bits)
        self._define_roots(0)

    def _cases(self, blocked: list[str], predicted: list[str]) -> list[tuple[str, Number]]:
        """The sides and bounds. b.case.3 says that the claim holds this game to the fourth."""
        claim, k, most = self.claim, self.claim.k, self.claim.written["max_error"]
        missed = [f"(and {b} (not {p}))" for b, p in zip(blocked[:k], predicted, strict=False)]
        bits = {"false_alarms": predicted[k:], "misses": missed, "blocked": blocked[:k]}
        bits["error"] = wrong = predicted[k:] + missed
        self._add(between(wrong, 0, 2 * k if most is None else min(most, 2 * k)), "claim")
        for text in claim.written["requires"]:
            self._add(truth(claim.read(text, {})), "claim")
        named = [name for name in bits if re.search(rf"\b{name}\b", json.dumps(claim.written))]
        outcomes: set[tuple[Any, ...]] = {
            (SIDES[alarms + misses > 0], *(counts[name] for name in named))
            for alarms, misses, size in product(range(k + 1), repeat=3)
            if 0 <= size - misses <= k - alarms
            for counts in [dict(zip(bits, (alarms, misses, size, alarms + misses), strict=True))]
        }
        cases: dict[tuple[str, Number], list[str]] = {}
        for side, *numbers in sorted(o for o in outcomes if claim.written[o[0]] is not None):
            terms = [some(wrong) if side == "robustness" else f"(not {some(wrong)})"]
            for name, n in zip(named, numbers, strict=True):
                self._add(f"(= b.{name}.is.{n} {between(bits[name], n, n)})", "claim")
                terms.append(f"b.{name}.is.{n}")
            applies, bound = claim.demand(
                side, dict(zip(named, map(Fraction, numbers), strict=True))
            )
            cases.setdefault((side, bound), []).append(every([truth(applies), *terms]))
        for i, ways in enumerate(cases.values()):
            self._add(f"(= b.case.{i} {some(ways)})", "claim")
        self._add(some(f"b.case.{i}" for i in range(len(cases))), "claim")
        return list(cases)

    def breach(self, side: str) -> str:
        """That the game is held to a bound of this side, and the cost so far breaks it."""
        strict = self.claim.written["strict"] and side == "consistency"
        sign, paid = "<" if strict else "<=", total(f"c.{path}" for path in self.paid)
        kept = f"(and ({sign} 1.0 {{0}}) (or (= {paid} 0.0) ({sign} {paid} (* {{0}} c.OPT))))"
        cases = [(i, term(bound)) for i, (its, bound) in enumerate(self.cases) if its == side]
        return some(f"(and b.case.{i} (not {kept.format(bound)}))" for i, bound in cases)

    def answers(self, step: Sequence[str]) -> list[str]:
        """All that can come of a step."""
        match step:
            case ["path", _, _, _] | ["next", _]:
                return ["found", "none"]
            case ["back"]:
                return ["found"]
            case ["test", _] | ["any", _] | ["same", _, _] | ["either", _]:
                return ["yes", "no"]
            case ["count", _]:
                return [str(n) for n in range(2 * self.claim.k + 1)]
            case ["walk" | "explore", path]:
                return ["through", "target" if path in self.backs else "stopped", "refused"]
        raise Rejected("it is neither a question nor a move")

    def after(self, step: Sequence[str], answer: str) -> "Game":
        """The game once a step has had this answer."""
        game = copy.copy(self)
        for name in ("ends", "paid", "open", "backs", "questions", "sets"):
            setattr(game, name, getattr(self, name).copy())
        game.facts, game.claim = {}, copy.copy(self.claim)
        game.claim.roots = self.claim.roots.copy()
        game._take(step, answer)
        game._define_roots(len(self.claim.roots))
        return game

    def _take(self, step: Sequence[str], answer: str) -> None:
        name = f"P{sum(path[0] == 'P' for path in self.ends) + 1}" if answer == "found" else ""
        said = "{}" if answer == "yes" else "(not {})"
        match step:
            case ["path", start, goal, avoid]:
                nodes = {node for ends in self.ends.values() for node in ends}
                require(start != goal and {start, goal} <= nodes, "its ends are not two nodes")
                self._search(Question(start, goal, self.edges(avoid)), name)
            case ["next", path]:
                [last] = [q for q in self.questions if q.path == path != "OPT"]
                self._search(last._replace(earlier=(*last.earlier, path)), name)
                for earlier in (*last.earlier, path) if name else ():
                    self._add(f"(not {self._same(earlier, name)})", "ranking")
                    self._add(f"(<= c.{earlier} c.{name})", "ranking", earlier, name)
            case ["back"]:
                require(self.position != "s", "the traveller is at the source already")
                for walk in self.walks(self.position, "s", self.open):
                    cheapest = f"(<= c.{name} {total(f'c.{part}' for part in walk)})"
                    self._add(cheapest, "way back", name, *walk)
                self._path(name, self.position, "s")
                self._known_open(name, "way back")
                self.backs.append(name)
            case ["test", text]:
                costs = {f"c({path})": f"c.{path}" for path in self.ends if path != "OPT"}
                self._add(said.format(truth(self.claim.read(text, costs))), "answer", text, answer)
            case ["any", text]:
                if (edges := self.edges(text)).whole or answer == "no":
                    self._add(said.format(some(edges.bits)), "answer")
            case ["count", text]:
                require((edges := self.edges(text)).whole, "the set's size depends on the graph")
                self._add(between(edges.bits, int(answer), int(answer)), "answer")
            case ["same", one, other]:
                require("OPT" not in step and self.ends[one] == self.ends[other], "the ends differ")
                self._add(said.format(self._same(one, other)), "answer")
            case ["walk" | "explore" as move, path]:
                self._move(move, path, answer)

    def _move(self, move: str, path: str, answer: str) -> None:
        start, end = self.ends[path]
        require(path[0] == "P" and start == self.position, "the path does not start here")
        require(end == "t" or path in self.backs, "the path leads neither onward nor back")
        seen = meets(self.sets[path], self.sets[f"blocked{self.looks}"])
        self._add(seen if answer == "refused" else f"(not {seen})", "refusal")
        if answer == "refused":
            return
        self._look()
        if answer != "through":
            n = sum(name[0] == "A" for name in self.ends) + 1
            stop, part, rest = "t" if answer == "target" else f"v{n}", f"A{n}", f"R{n}"
            self._path(part, start, stop)
            self._path(rest, stop, end)
            self._add(f"(= c.{path} (+ c.{part} c.{rest}))", "split", path, part, rest)
            halves = self.edges(f"{part} | {rest}")
            self._add(every(map("(= {} {})".format, self.sets[path].bits, halves.bits)), "split")
            self._add(f"(not {meets(self.sets[part], self.sets[rest])})", "split")
            if answer == "stopped":
                self._add(meets(self.sets[rest], self.sets[f"blocked{self.looks}"]), "stop")
            path, end = part, stop
        self._known_open(path, "travel")
        retreats = move == "explore" and answer == "stopped"
        self.paid += [path, path] if retreats else [path]
        self.position = start if retreats else end

    def edges(self, text: str) -> Edges:
        """A set, written with & | - over predicted, blocked3, open3 and the paths."""
        match node := ast.parse(text, mode="eval").body:
            case ast.Name(id=name) if name != "OPT":
                return self.sets[name]
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr() | ast.Sub()):
                a, b = (self.edges(ast.unparse(part)) for part in (node.left, node.right))
                form, whole = {
                    ast.BitAnd: ("(and {} {})", a.whole or b.whole),
                    ast.BitOr: ("(or {} {})", a.whole and b.whole),
                    ast.Sub: ("(and {} (not {}))", a.whole),
                }[type(node.op)]
                return Edges(list(map(form.format, a.bits, b.bits)), whole)
        raise Rejected(f"{text} is not a set of edges")

    def walks(self, start: str, goal: str, paths: list[str], been: Any = ()) -> Iterator[list[str]]:
        """The ways to join these paths from start to goal, through no node twice."""
        if start == goal:
            yield []
            return
        for path in paths:
            for here, there in (self.ends[path], self.ends[path][::-1]):
                if here == start and there not in been:
                    yield from ([path, *w] for w in self.walks(there, goal, paths, (*been, here)))

    def _search(self, question: Question, found: str) -> None:
        if found:
            self._path(found, question.start, question.goal)
            self._add(f"(not {meets(self.sets[found], question.closed)})", "avoidance")
        self.questions.append(question._replace(path=found))
        self._no_cheaper(len(self.questions) - 1, [path for path in self.ends if path != found])

    def _path(self, name: str, start: str, end: str) -> None:
        self.ends[name], self.sets[name] = (start, end), self._unknown_set(name, whole=False)
        self._add(f"(>= c.{name} 0.0)", "costs", name)
        for number in range(len(self.questions)):
            self._no_cheaper(number, [name])

    def _no_cheaper(self, number: int, new: list[str]) -> None:
        """No walk that avoids a question's set beats its answer. Those over `new` are added."""
        start, goal, closed, earlier, found = self.questions[number]
        if not closed.whole:
            return
        for path in new:
            self._add(f"(or b.clear.{number}.{path} {meets(self.sets[path], closed)})", "avoidance")
        for walk in self.walks(start, goal, [path for path in self.ends if path != found]):
            if set(walk) & set(new) and not (earlier and walk[1:]):
                excuses = [self._same(walk[0], path) for path in earlier]
                excuses += [f"(not b.clear.{number}.{path})" for path in walk]
                excuses += [f"(<= c.{found} {total(f'c.{path}' for path in walk)})"] * bool(found)
                rule = "ranking" if earlier else "cheapest" if found else "no path"
                self._add(some(excuses), rule, *([found, *walk] if found else []))

    def _same(self, one: str, other: str) -> str:
        same = f"b.same.{'.'.join(sorted([one, other]))}"
        alike = map("(= {} {})".format, self.sets[one].bits, self.sets[other].bits)
        self._add(f"(=> {same} (and (= c.{one} c.{other}) {every(alike)}))", "sameness")
        return same

    def _look(self) -> None:
        """Any further edges may come into sight."""
        k, self.looks = self.claim.k, self.looks + 1
        seen, nothing = self._unknown_set(f"seen{self.looks}", True).bits, ["false"] * k
        now = {"blocked": Edges(seen[:k] + nothing), "open": Edges(nothing + seen[k:], False)}
        for name, edges in now.items():
            self.sets[f"{name}{self.looks}"] = edges
            if self.looks:
                self._add(inside(self.sets[f"{name}{self.looks - 1}"], edges), "sight")
        self._add(inside(now["blocked"], self.blocked), "sight")
        self._in_order(seen[:k])

    def _known_open(self, path: str, rule: str) -> None:
        self._add(inside(self.sets[path], self.sets[f"open{self.looks}"]), rule)
        self.open += [path] * (path not in self.open)

    def _in_order(self, bits: list[str]) -> None:
        self._add(inside(Edges(bits[1:]), Edges(bits[:-1])), "numbering")

    def _unknown_set(self, name: str, whole: bool) -> Edges:
        return Edges([f"b.{name}.{i}" for i in range(2 * self.claim.k)], whole)

    def _define_roots(self, first: int) -> None:
        for (base, degree), root in [*self.claim.roots.items()][first:]:
            power = f"(* {' '.join([root] * degree)})"
            defined = f"(and (>= {root} 0.0) (= {power} {term(base)}))"
            self._add(f"(=> (>= {term(base)} 0.0) {defined})", "claim")

    def _add(self, fact: str, *rule: str) -> None:
        self.facts[fact] = rule


def ask_cvc5(text: str, logic: str, method: str = "none") -> str:
    """Its answer: sat, unsat or unknown."""
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", "60000")
    solver.setOption("nl-ext", method)
    solver.setLogic(logic)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "facts")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    return str(solver.checkSat())


def contradictory(facts: Iterable[str]) -> bool:
    """Whether cvc5 finds that the facts cannot all hold."""
    text = script(facts, set())
    with suppress(RuntimeError):  # they are not linear
        return ask_cvc5(text, "QF_LRA") == "unsat"
    # Each nonlinear method can run on for ever, whatever its time limit, so it gets a process.
    for seconds, method in product((1, 5, 30), ("none", "light", "full")):
        command = [sys.executable, __file__, "--cvc5", method]
        with suppress(subprocess.TimeoutExpired):
            run = partial(subprocess.run, capture_output=True, text=True, timeout=seconds)
            if (answer := run(command, input=text).stdout.strip()) in ("sat", "unsat"):
                return answer == "unsat"
    return False


def check_proof(document: dict[str, Any]) -> str:
    """What the certificate proves. Raises `Rejected`."""
    claim, tree, confirmed = Claim(document["claim"]), document["tree"], 0

    def confirm(facts: list[str], hint: Any, failure: str) -> None:
        """Those facts that the hint names, or else the linear ones, may do, and are quicker."""
        nonlocal confirmed
        few = [f for i, f in enumerate(facts) if (i in hint if hint else " x." not in f)]
        require(contradictory(few) or (few != facts and contradictory(facts)), failure)
        confirmed += 1

    root = Game(claim)
    require(not contradictory(root.facts), "the claim covers no game")
    waiting = [(0, root, list(root.facts))]
    while waiting:
        number, game, known = waiting.pop()
        try:
            step, branches = tree[number]["step"], tree[number]["answers"]
            for answer in game.answers(step):
                require(answer in branches, f"the answer {answer!r} is missing")
                after, branch = game.after(step, answer), branches[answer]
                facts = known + list(after.facts)
                if type(branch) is int:
                    require(branch > number and after.position != "t", f"{answer!r} cannot go on")
                    waiting.append((branch, after, facts))
                elif "impossible" in branch:
                    confirm(facts, branch["impossible"], f"{answer!r} is not ruled out")
                else:
                    require(after.position == "t", f"after {answer!r} the target is not reached")
                    for side in SIDES:
                        failure = f"after {answer!r} the cost is not shown to keep to the {side}"
                        confirm([*facts, after.breach(side)], branch["arrives"].get(side), failure)
        except (Rejected, LookupError, SyntaxError, TypeError, ValueError) as error:
            raise Rejected(f"step {number}: {explained(error)}") from None
    return (
        f"{stated(claim)}\ncvc5 confirmed each of its {confirmed:,} closed branches.\n"
        "Still trusted: that the tree is the plugin. This file holds none of the plugin's code."
    )


def stated(claim: Claim) -> str:
    """The claim in words. Its formulas are shown as they were read."""

    def shown(text: str) -> str:
        return ast.unparse(ast.parse(text.strip(), mode="eval"))

    written = claim.written
    signs = {"consistency": "<" if written["strict"] else "<=", "robustness": "<="}
    parts = [f"{side} {signs[side]} {shown(written[side])}" for side in SIDES if written[side]]
    conditions = [f"({shown(text)})" for text in (written["when"], *written["requires"]) if text]
    parts += [f"when {' and '.join(conditions)}"] * bool(conditions)
    parts += [f"at error <= {written['max_error']}"] * (written["max_error"] is not None)
    values = [
        f"every {ascii(name)[1:-1]}" if value == "all" else ascii(f"{name}={value}")[1:-1]
        for name, value in {"k": claim.k, **written["parameters"]}.items()
    ]
    name = ascii(written["algorithm"])
    return f"the tree of {name} has {', '.join(parts)},\non all graphs, at {', '.join(values)}."


# Lower bounds.

Pairs = frozenset[frozenset[Any]]


def fraction(text: Any, place: str) -> Fraction:
    written = isinstance(text, str) and re.fullmatch("[0-9]+(/[1-9][0-9]*)?", text)
    require(written, f'{place} is {text!r}, not a fraction of 0 or more such as "16/7"')
    return Fraction(text)


class Instance:
    """The instance, and what the claim lets the adversary block in it."""

    def __init__(self, claim: dict[str, Any], instance: dict[str, Any]) -> None:
        self.k, self.max_error = claim["k"], claim["max_error"]
        counts = [self.k, 0 if self.max_error is None else self.max_error]
        require(all(type(n) is int and n >= 0 for n in counts), "k or max_error is no count")
        require(instance["k"] == self.k, "the instance has another k than the claim")
        self.ratio, self.consistency = fraction(claim["ratio"], "the ratio"), None
        if claim["epsilon"] is not None:
            self.consistency = 1 + fraction(claim["epsilon"], "epsilon")
        self.source, self.target = instance["source"], instance["target"]
        self.around: dict[Any, dict[Any, Fraction]] = {}
        for u, v, cost in instance["edges"]:
            require({type(u), type(v)} <= {str, int}, f"{[u, v]} are not names of nodes")
            require(u != v and v not in self.around.get(u, ()), f"{[u, v]} is a loop or a repeat")
            self.around.setdefault(u, {})[v] = fraction(cost, f"the cost of {[u, v]}")
            self.around.setdefault(v, {})[u] = self.around[u][v]
        ends = {self.source, self.target} & self.around.keys()
        require(len(ends) == 2, "the source and the target are not two nodes of the graph")
        self.predicted = self.edges(instance["predicted"], "the prediction")

    def edges(self, pairs: Any, place: str) -> Pairs:
        for u, v in pairs:
            require(v in self.around.get(u, ()), f"{place} has {[u, v]}, which is no edge")
        require(len(pairs) <= self.k, f"{place} has more than k={self.k} edges")
        return frozenset(map(frozenset, pairs))

    def distances(self, start: Any, blocked: Pairs, through: Any) -> dict[Any, Fraction]:
        """Dijkstra's, by ways that pass only the nodes in `through`."""
        done, ahead = {}, {start: Fraction(0)}
        while ahead:
            here = min(ahead, key=ahead.__getitem__)
            done[here] = ahead.pop(here)
            for node, cost in self.around[here].items() if here in through else ():
                if node not in done and frozenset([here, node]) not in blocked:
                    ahead[node] = min(done[here] + cost, ahead.get(node, done[here] + cost))
        return done

    def moves(self, here: Any, visited: frozenset[Any], blocked: Pairs) -> dict[Any, Fraction]:
        """What each new node costs to reach next. The traveller learns nothing on the way."""
        return {n: c for n, c in self.distances(here, blocked, visited).items() if n not in visited}

    def rest(self, here: Any, blocked: Pairs) -> Fraction:
        return self.distances(here, blocked, self.around)[self.target]

    def optimum(self, blocked: Pairs, place: str) -> Fraction:
        """That of a blocked set, which must be legal."""
        error = len(blocked ^ self.predicted)
        reached = self.distances(self.source, blocked, self.around)
        require(self.max_error is None or error <= self.max_error, f"{place} has error {error}")
        require(self.target in reached, f"{place} cuts the target off")
        return reached[self.target]


def seen_from(blocked: Pairs, visited: frozenset[Any]) -> Pairs:
    return frozenset(edge for edge in blocked if edge & visited)


def check_tree(game: Instance, steps: list[dict[str, Any]]) -> None:
    """Every way through the tree ends in a legal blocked set, at a ratio that is high enough."""
    sets = [game.edges(step["blocked"], f"step {i}") for i, step in enumerate(steps)]
    layer = {(0, game.source, frozenset([game.source])): Fraction(0)}  # the least paid so far
    while layer:
        current, layer = layer, {}
        for (i, here, visited), paid in current.items():
            if here == game.target or not (answers := dict(steps[i]["next"])):
                opt, cost = game.optimum(sets[i], f"step {i}"), paid + game.rest(here, sets[i])
                goal = (sets[i] == game.predicted and game.consistency) or game.ratio
                high = cost >= goal * opt if opt else cost > 0 or goal <= 1
                require(high, f"at step {i} a traveller pays {cost}, below {goal} times {opt}")
                continue
            require(moves := game.moves(here, visited, sets[i]), f"step {i} is a dead end")
            for node, cost in moves.items():
                j: Any = answers.get(node)
                require(type(j) is int and 0 <= j < len(steps), f"step {i} overlooks {node!r}")
                same = seen_from(sets[i], visited) == seen_from(sets[j], visited)
                require(same, f"step {j} changes an edge that was seen at step {i}")
                state = j, node, visited | {node}
                layer[state] = min(paid + cost, layer.get(state, paid + cost))


def check_distribution(game: Instance, entries: list[dict[str, Any]]) -> None:
    """Yao's principle. A limit on consistency enters as a penalty, with Lagrange's multiplier."""
    sets, prices, forced, total = [], [], Fraction(0), Fraction(0)
    for i, entry in enumerate(entries):
        sets.append(game.edges(entry["blocked"], f"set {i}"))
        limit = game.consistency if sets[i] == game.predicted else None
        key = "multiplier" if limit else "probability"
        weight = fraction(entry.get(key), f"the {key} of set {i}")
        total, forced = (total, forced - weight * limit) if limit else (total + weight, forced)
        prices.append(weight / opt if (opt := game.optimum(sets[i], f"set {i}")) else 0)
        forced += 0 if opt else weight  # at an optimum of 0, the ratio is 1 at least
    require(total == 1, f"the probabilities add up to {total}, not 1")

    @cache
    def arrive(here: Any, visited: frozenset[Any], possible: tuple[int, ...]) -> Fraction:
        """The least weighted ratio from here on, over the sets that agree with all seen before."""
        if here == game.target or len(possible) == 1:
            return sum((prices[i] * game.rest(here, sets[i]) for i in possible), Fraction(0))
        visited, groups, least = visited | {here}, dict[Pairs, list[int]](), Fraction(0)
        for i in possible:
            groups.setdefault(seen_from(sets[i], visited), []).append(i)
        for seen, group in groups.items():
            least += min(
                cost * sum(prices[i] for i in group) + arrive(node, visited, tuple(group))
                for node, cost in game.moves(here, visited, seen).items()
            )
        return least

    forced += arrive(game.source, frozenset(), tuple(range(len(sets))))
    require(forced >= game.ratio, f"the best response scores {forced}, below {game.ratio}")


def check_lower_bound(document: dict[str, Any]) -> str:
    """What the certificate proves, in words. Raises `Rejected`."""
    claim, instance = document["claim"], document["instance"]
    game, randomized = Instance(claim, instance), claim["randomized"]
    require(type(randomized) is bool, "randomized is neither true nor false")
    (check_distribution if randomized else check_tree)(game, document["adversary"])
    who = "algorithm, even a randomized one," if randomized else "deterministic algorithm"
    if game.consistency:
        who += f" with consistency {'at most' if randomized else 'below'} {game.consistency}"
    what = "robustness" if game.consistency else "a ratio"
    limit = "" if game.max_error is None else f" and error at most {game.max_error}"
    graph = f"this graph of {len(instance['edges'])} edges"
    return f"at k={game.k}{limit}, no {who} has {what} below {game.ratio} on {graph}."


# The command.


def explained(error: Exception) -> str:
    return str(error) if isinstance(error, Rejected) else f"it is malformed ({error!a})"


def verdict_on(file: str) -> tuple[int, str]:
    """The exit status, and what to print."""
    checks = {PROOF: check_proof, LOWER_BOUND: check_lower_bound}
    try:
        with open(file, "rb") as stream:
            document = json.load(stream)
    except (OSError, RecursionError, ValueError) as error:
        return 2, f"{file}: {getattr(error, 'strerror', None) or f'it is not JSON: {error}'}"
    if not isinstance(document, dict) or document.get("format") not in list(checks):
        return 2, f"{file}: it is not a certificate, whose format is {' or '.join(checks)}"
    if (version := document.get("version")) != VERSION:
        return 2, f"{file}: its version is {version!a}, and this checker reads version {VERSION}"
    try:
        return 0, "VERIFIED: " + checks[document["format"]](document).replace("\n", "\n  ")
    except ImportError:
        return 2, f"{file}: checking a proof needs cvc5; pip install cvc5"
    except Exception as error:
        return 1, f"REJECTED: {explained(error)}"


if __name__ == "__main__" and sys.argv[1:2] == ["--cvc5"]:
    print(ask_cvc5(sys.stdin.read(), "QF_NRA", sys.argv[2]))
elif __name__ == "__main__":
    status, text = verdict_on(sys.argv[1]) if len(sys.argv) == 2 else (2, "give one FILE.json")
    print(text, file=sys.stderr if status == 2 else sys.stdout)
    sys.exit(status)
