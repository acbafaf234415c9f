"""A certificate as a proof by cases, with the few inequalities that each case needs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ctp_spec import verify
from ctp_spec.prover.all_graphs import words
from ctp_spec.symbolic.abstract import solver

_COMPARING = ("cheapest", "way back", "ranking", "split", "answer")


class Reason(NamedTuple):
    formula: str
    why: str


class Bounded(NamedTuple):
    """One side of the claim, in a case that reaches the target."""

    side: str
    #: Whether any game of the case is held to it.
    applies: bool
    reasons: list[Reason]


class Case(NamedTuple):
    """It goes on from the case `within`, and ends in a fork or at the target."""

    number: int
    within: int | None
    #: Formulas stand between dollar signs. The first clause is what sets the case apart.
    clauses: list[str]
    forks: list[int]
    #: All that was paid, if it ends at the target.
    paid: str | None = None
    bounds: Sequence[Bounded] = ()


class _Place(NamedTuple):
    """A branch of the tree, and all that is known there."""

    branch: Any
    game: verify.Game
    #: Each fact with its rule, in the order that the certificate's hints count them.
    rules: list[tuple[str, tuple[str, ...]]]
    #: The set that each path was to avoid.
    avoided: Mapping[str, str]

    @property
    def facts(self) -> list[str]:
        return [fact for fact, _ in self.rules]

    def after(self, step: Sequence[str], answer: str, branch: Any) -> "_Place":
        game = self.game.after(step, answer)
        asked = (
            {next(reversed(game.ends)): step[-1]} if (step[0], answer) == ("path", "found") else {}
        )
        return _Place(branch, game, [*self.rules, *game.facts.items()], {**self.avoided, **asked})


def cases_of(certificate: Mapping[str, Any]) -> list[Case]:
    """In reading order. The first is what all games begin with."""
    root = verify.Game(verify.Claim(certificate["claim"]))
    found: list[Case] = []
    _add(found, certificate["tree"], _Place(0, root, [*root.facts.items()], {"OPT": "B"}), None, [])
    return found


def _add(found: list[Case], tree: Any, place: _Place, within: int | None, told: list[str]) -> int:
    found.append(case := Case(len(found), within, told, []))
    while type(place.branch) is int:
        step, answers = tree[place.branch]["step"], tree[place.branch]["answers"]
        places = {answer: place.after(step, answer, branch) for answer, branch in answers.items()}
        live = {a: p for a, p in places.items() if type(p.branch) is int or "arrives" in p.branch}
        clauses = {answer: words.sentence(step, answer, p.game) for answer, p in live.items()}
        if len(live) > 1:
            for answer, after in live.items():
                case.forks.append(_add(found, tree, after, case.number, [clauses[answer]]))
            return case.number
        [(answer, after)] = live.items()
        del places[answer]
        told.append(clauses[answer] + _why_only(step, place, places))
        place = after
    bounds = [_bounded(place, side) for side in verify.SIDES if place.game.claim.written[side]]
    found[case.number] = case._replace(paid=_paid(place.game), bounds=bounds)
    return case.number


def _why_only(step: Sequence[str], before: _Place, others: Mapping[str, _Place]) -> str:
    """Why a move cannot be stopped, or a comparison can go only one way."""
    game = before.game
    if "stopped" in others:
        known = game.sets[f"blocked{game.looks}"].bits[: game.claim.k]
        if _refuted([*before.facts, f"(not {verify.every(known)})"]):
            return "; it cannot be stopped, since all $k$ blockages are known"
        return "; it cannot be stopped, by what is known of the blocked and predicted edges"
    if "target" in others:
        formulas = [f"${reason.formula}$" for reason in _reasons(others["target"])]
        return "; if it passed $t$, its two parts would contradict " + " and ".join(formulas)
    if step[0] == "test":
        [(answer, other)] = others.items()
        formulas = [reason.formula for reason in _reasons(other)]
        needed = [f"${f}$" for f in formulas if f != words.comparison(step[1], answer)]
        return f", which follows from {' and '.join(needed)}" if needed else ", as it must be"
    return ""


def _refuted(*layers: Sequence[str]) -> bool:
    return solver.Solver().settle(layers, None, exactly=True).refuted


def _paid(game: verify.Game) -> str:
    times = {path: game.paid.count(path) for path in game.paid}
    return " + ".join(f"{n}*c({path})" if n > 1 else f"c({path})" for path, n in times.items())


def _bounded(place: _Place, side: str) -> Bounded:
    game = place.game
    held = verify.some(f"b.case.{i}" for i, (its, _) in enumerate(game.cases) if its == side)
    applies = not _refuted([*place.facts, held])
    contrary = place._replace(rules=[*place.rules, (game.breach(side) if applies else held, ("",))])
    return Bounded(side, applies, _reasons(contrary, held))


def _reasons(place: _Place, given: str = "true") -> list[Reason]:
    """A least set of comparisons that contradicts the other facts. `given` holds in the case."""
    rules = dict(place.rules)
    comparing = {fact for fact, rule in rules.items() if rule[0] in _COMPARING and rule[1:]}
    rest, asker = [fact for fact in rules if fact not in comparing], solver.Solver()

    def drop(some: Sequence[str]) -> None:
        fewer = [fact for fact in rules if fact in comparing and fact not in some]
        if asker.settle([rest, fewer], None, exactly=True).refuted:
            comparing.difference_update(some)
        elif len(some) > 1:
            drop(some[: len(some) // 2])
            drop(some[len(some) // 2 :])

    # Long walks go first, and comparisons with the optimum last, so that what is left is direct.
    drop(
        sorted(
            filter(comparing.__contains__, rules), key=lambda f: (-len(rules[f]), "OPT" in rules[f])
        )
    )
    sure = [*(fact for fact, rule in place.rules if rule != ("",)), given]
    return [_reason(place, rule, sure) for fact, rule in rules.items() if fact in comparing]


def _reason(place: _Place, rule: tuple[str, ...], given: Sequence[str]) -> Reason:
    kind, first, *others = rule
    if kind == "answer":
        return Reason(words.comparison(first, *others), "by the case")
    if kind == "split":
        return Reason(f"c({first}) == c({others[0]}) + c({others[1]})", "its two parts")
    formula = f"c({first}) <= {' + '.join(f'c({path})' for path in others)}"
    walk, one = " and ".join(f"${path}$" for path in others), len(others) == 1
    if kind == "way back":
        return Reason(formula, f"as {walk} {'is' if one else 'are'} known to be open")
    if kind == "ranking":
        return Reason(formula, "by the ranking, unless the second came earlier")
    closed = next(q.closed for q in place.game.questions if q.path == first)
    surely = _refuted(
        given, [verify.some(verify.meets(place.game.sets[p], closed) for p in others)]
    )
    avoided = words.edges(place.avoided[first])
    return Reason(formula, f"{'as' if surely else 'if'} {walk} avoid{'s' * one} ${avoided}$")
