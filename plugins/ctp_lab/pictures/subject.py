"""What is drawn for a verdict, a counterexample or a replay: one of its games, or its instance."""

from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from ctp_lab.pictures.scene import Prospect, legible
from ctp_spec.reports.story import Games, at_least, by_route, chance
from ctp_spec.reports.verdict import Verdict
from ctpcore import InputError, Instance, Outcome, ratio


@runtime_checkable
class PlayedInstance(Protocol):
    """An instance with the branches of chance played on it, such as a counterexample."""

    @property
    def instance(self) -> Instance: ...

    @property
    def games(self) -> Games: ...


Drawable: TypeAlias = Instance | Outcome | Prospect | PlayedInstance | Verdict


class Subject(NamedTuple):
    drawn: Instance | Outcome | Prospect
    title: str
    #: Every branch, if the game drawn is one among others.
    games: Games = ()


def subject_of(value: Drawable, title: str = "") -> Subject:
    """Under chance, the game to draw is the costliest."""
    if isinstance(value, Instance | Outcome | Prospect):
        return Subject(value, title)
    if isinstance(value, Verdict):
        if value.counterexample is None:
            raise InputError(f"the verdict on {value.plugin!r} has no counterexample to draw")
        return subject_of(value.counterexample, title or value.plugin)
    if not isinstance(value, PlayedInstance):
        raise InputError(
            f"an instance, an outcome or a counterexample can be drawn, not {type(value).__name__}"
        )
    if not value.games:
        return Subject(value.instance, title)
    probability, outcome = max(by_route(value.games), key=lambda game: game[1].cost)
    if probability == 1:
        return Subject(outcome, title)
    mean, least = sum(p * game.cost for p, game in value.games), at_least(value.games)
    expected = (
        f"expected cost {least}{legible(mean)}, "
        f"ratio {least}{legible(ratio(mean, outcome.instance.optimum.cost))}\n"
        f"Drawn is the costliest route (chance {chance(probability)}):"
    )
    return Subject(outcome, f"{title}: {expected}" if title else expected, value.games)
