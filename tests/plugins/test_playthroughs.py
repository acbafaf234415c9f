"""Each built-in algorithm plays as it is stored. `python -m` on this module stores it anew."""

import json
from pathlib import Path

import pytest

from ctpcore import Refusal, branches, default_registry, from_document

STORED = Path(__file__).parents[1] / "fixtures" / "playthroughs.json"
BUILT_IN = {
    name: algorithm
    for name, algorithm in default_registry().algorithms.items()
    if default_registry().origins[algorithm] == "ctpcore"
}


def playthrough(algorithm, document):
    """Every branch of chance, in order."""
    try:
        return [
            f"{chance}: {' '.join(map(str, game.trace.route))} for {game.cost}"
            for chance, game in branches(algorithm, from_document(document))
        ]
    except Refusal:
        return ["refused"]


@pytest.mark.parametrize("name", BUILT_IN)
def test_it_plays_as_stored(name):
    stored = json.loads(STORED.read_text())
    played = [playthrough(BUILT_IN[name], each) for each in stored["instances"]]
    assert played == stored["games"][name]
    assert any(games != ["refused"] for games in played)


if __name__ == "__main__":
    instances = json.loads(STORED.read_text())["instances"]
    games = {n: [playthrough(a, each) for each in instances] for n, a in sorted(BUILT_IN.items())}
    STORED.write_text(json.dumps({"instances": instances, "games": games}, indent=1) + "\n")
