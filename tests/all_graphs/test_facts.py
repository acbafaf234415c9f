"""Every real game meets the facts of its abstract one, whatever the traveller asks and does."""

import re
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from ctp_spec import verify
from ctp_spec.judge.case import Case, Road
from ctp_spec.symbolic.abstract.solver import Program
from ctpcore import Guarantee
from tests.all_graphs.random_plugins import departure, random_scope
from tests.all_graphs.support import Puppet, random_case

GAMES, STEPS = 300, 14
#: Chance seldom gives a way back that leads through the target.
PAST_THE_TARGET = (
    Case(
        [
            Road("s", "t", 1, predicted=True),
            Road("s", "a", 3),
            Road("a", "b", 0, blocked=True),
            Road("b", "t", 0),
            Road("a", "t", 1),
        ],
        1,
        {},
    ),
    [("path", "s", "t", "predicted"), ("walk", "P1"), ("back",), ("walk", "P2")],
)
MANUAL = Path(__file__).parents[2] / "docs/explanation/all-graphs.md"


def random_set(game, rng):
    names = [name for name in game.sets if name != "OPT"]
    one, other = (rng.choice(rng.choice([names, ["predicted"]])) for _ in range(2))
    return rng.choice([one, *(f"{one} {sign} {other}" for sign in "&|-")])


def random_step(game, fresh, rng):
    """The view ranks paths at one go, so only those found since the last move have a next."""
    paths = [path for path in game.ends if path[0] == "P"]
    nodes = sorted({node for ends in game.ends.values() for node in ends})
    known = f"blocked{game.looks}"
    avoid = rng.choice([known, f"{known} | predicted", f"{known} | ({random_set(game, rng)})"])
    steps = [("path", game.position, "t", rng.choice([known, avoid]))] * 2
    steps += [("path", *rng.sample(nodes, 2), avoid), ("any", edges := random_set(game, rng))]
    steps += [("count", edges)] * game.edges(edges).whole + [("back",)] * 2 * (game.position != "s")
    for path in paths[-3:]:
        start, end = game.ends[path]
        steps += [("test", f"c({path}) > 2*c({rng.choice(paths)})")]
        steps += [("same", p, path) for p in paths if game.ends[p] == (start, end) and p != path][
            :1
        ]
        if start == game.position and (end == "t" or path in game.backs):
            steps += [("walk", path)] * 2 + [("explore", path)]
        steps += [("next", path)] * (end == "t" and path in fresh)
    return rng.choice(steps)


def real_values(real, case, game):
    """Facts that give each cost and each membership the value that it has in the real game."""
    instance, k = case.instance(), case.k
    sights = [real.sets[f"blocked{n}"] | real.sets[f"open{n}"] for n in range(game.looks + 1)]
    blocked = sorted(instance.blocked, key=lambda edge: sum(edge not in seen for seen in sights))
    numbered = dict(enumerate(blocked)) | dict(enumerate(instance.predicted - blocked, start=k))
    sets = {"blocked": instance.blocked, "predicted": instance.predicted}
    sets |= {f"seen{n}": seen for n, seen in enumerate(sights)}
    for name, path in real.paths.items():
        sets[name] = path.edges
        yield f"(= c.{name} {verify.term(path.cost)})"
    for name, edges in sets.items():
        for i in range(2 * k):
            yield f"(= b.{name}.{i} {str(i in numbered and numbered[i] in edges).lower()})"


def played(rng, case=None, script=()):
    """A random game, as its facts with their rules, its real values, and its answers."""
    case, script = case or random_case(rng, rng.randint(0, 3)), list(script)
    counts = "error + false_alarms + misses + blocked"
    written = Guarantee(counts, counts).to_data() | {"k": case.k, "parameters": {}, "requires": []}
    real, game = Puppet(case), verify.Game(verify.Claim(written))
    facts, answers, old = dict(game.facts), [], set()
    while game.position != "t" and len(answers) < STEPS:
        step = script.pop(0) if script else random_step(game, set(game.ends) - old, rng)
        answer = real.answer(step)
        assert answer in game.answers(step)
        game = game.after(step, answer)
        facts |= game.facts
        old |= set(game.ends) if step[0] in ("walk", "explore") else set()
        answers.append((step[0], answer))
    assert sum(real.paths[path].cost for path in game.paid) == real._view.travelled
    instance = case.instance()
    value = instance.error * 2 + len(instance.blocked)
    held = [f"b.case.{i}" for i, (_, bound) in enumerate(game.cases) if bound == value]
    return facts, [*real_values(real, case, game), verify.some(held)], answers


@pytest.fixture(scope="module")
def games():
    rng = Random(0)
    return [played(rng, *PAST_THE_TARGET), *(played(rng) for _ in range(GAMES))]


def test_real_games_meet_the_facts(games):
    for facts, values, answers in games:
        assert Program(facts).solved(values, ["c.OPT"]), answers


def test_those_games_give_every_answer(games):
    seen = Counter(answer for _, _, answers in games for answer in answers)
    wanted = [("walk", a) for a in ("through", "stopped", "refused", "target")]
    wanted += [("explore", "stopped"), ("back", "found"), ("count", "2")]
    wanted += [(kind, a) for kind in ("path", "next") for a in ("found", "none")]
    wanted += [(kind, a) for kind in ("test", "any", "same") for a in ("yes", "no")]
    assert [answer for answer in wanted if not seen[answer]] == []


def test_the_manual_gives_the_reason_for_each_rule(games):
    rules = {rule[0] for facts, _, _ in games for rule in facts.values()}
    table = MANUAL.read_text().partition("## The facts")[2].partition("\n## ")[0]
    assert rules == set(re.findall(r"^\| `([a-z ]+)` \|.+\|.+\|$", table, re.MULTILINE))


def test_a_game_with_a_cheaper_optimum_does_not_meet_them(games):
    """Otherwise the first test could pass with no facts at all."""
    rejected = 0
    for facts, values, _ in games[:40]:
        others = [value for value in values if not value.startswith("(= c.OPT")]
        rejected += not Program(facts).solved([*others, "(= c.OPT 0.0)"], ["c.OPT"])
    assert rejected > 20


def test_random_real_games_follow_the_trees_of_random_plugins(tmp_path):
    rng, proved = Random(0), 0
    for number in range(6):
        scope = random_scope(rng, file := tmp_path / f"plugin_{number}.py")
        certificate, obstacle = departure(scope, rng, games=100)
        assert obstacle is None, file.read_text()
        proved += certificate is not None
    assert proved >= 4
