"""The steps of an abstract game in sentences. Formulas stand between dollar signs."""

import re
from collections.abc import Sequence

from ctp_spec.verify import Game

_OPPOSITES = {"yes": ">", "no": "<="}


def edges(text: str) -> str:
    """K2 is the set of blockages that are known after the second move, and O2 the open edges."""
    return re.sub(r"\b(b|o)(?:locked|pen)(\d)", lambda m: {"b": "K", "o": "O"}[m[1]] + m[2], text)


def comparison(text: str, answer: str) -> str:
    """A test as it came out."""
    return text.replace(">", _OPPOSITES[answer])


def sentence(step: Sequence[str], answer: str, game: Game) -> str:
    """One step and its answer, given the game after them. It has no full stop."""
    latest = next(reversed(game.ends))
    match [*step, answer]:
        case ["path", start, goal, avoid, "found"]:
            return (
                f"${latest}$ is a cheapest path from ${start}$ to ${goal}$ outside ${edges(avoid)}$"
            )
        case ["path", start, goal, avoid, _]:
            return f"there is no path from ${start}$ to ${goal}$ outside ${edges(avoid)}$"
        case ["next", path, "found"]:
            return f"${latest}$ is the next cheapest path after ${path}$"
        case ["next", path, _]:
            return f"there is no further path after ${path}$"
        case ["back", _]:
            return f"${latest}$ is the cheapest known way back from ${game.position}$ to $s$"
        case ["test", text, _]:
            return f"${comparison(text, answer)}$"
        case ["either", text, _]:
            return f"rounding makes it seem that ${comparison(text, answer)}$"
        case ["any", text, _]:
            return f"${edges(text)}$ is {'not ' * (answer == 'yes')}empty"
        case ["count", text, _]:
            return f"${edges(text)}$ has {answer} edge{'s' * (answer != '1')}"
        case ["same", one, other, _]:
            return (
                f"${one}$ and ${other}$ are {'the same path' if answer == 'yes' else 'different'}"
            )
    return _move(step[0], step[1], answer, game)


def _move(move: str, path: str, answer: str, game: Game) -> str:
    if answer == "refused":
        return f"it would {move} ${path}$, but that meets $K{game.looks}$, so it stays"
    begun, part = f"in move {game.looks} it {move}s ${path}$", game.paid[-1]
    if answer == "through":
        return f"{begun} and reaches ${game.position}$"
    if answer == "target":
        return f"{begun} and passes $t$ after the part ${part}$"
    stopped = f"{begun} and is stopped at ${game.ends[part][1]}$ after the part ${part}$"
    return stopped + (", and returns" if move == "explore" else "")


def opening(clause: str) -> str:
    """As a sentence of its own."""
    return f"{clause[0].upper()}{clause[1:]}."


def plain(text: str) -> str:
    """For a terminal."""
    return text.replace("$", "")
