"""Playing an experiment's games by number. A seed derives from its purpose, never from order."""

import contextlib
import hashlib
import json
import time
from collections.abc import Callable, Hashable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from ctp_lab.experiments.description import ADDRESS, Experiment
from ctp_lab.experiments.results_file import Row
from ctp_lab.experiments.summary import FAILED, OK, REFUSED
from ctp_lab.experiments.workshop import Workshop
from ctp_lab.setting import Choice, apply_with, date_of, needs_opponent, ratio_against
from ctp_spec.reports.words import plain_number
from ctp_spec.workers import watching
from ctp_spec.workers.supervising import overdue
from ctpcore import (
    Algorithm,
    Bound,
    Cost,
    CtpError,
    Instance,
    PluginError,
    Refusal,
    Unsettled,
    play,
)


class GameIndex(NamedTuple):
    """A game's position on each axis. Later axes change faster."""

    network: int
    k: int
    trial: int
    adversary: int
    predictor: int
    algorithm: int


def index_of(experiment: Experiment, game: int) -> GameIndex:
    e, indices = experiment, []
    for size in (*map(len, (e.algorithms, e.predictors, e.adversaries)), e.trials, len(e.ks)):
        game, index = divmod(game, size)
        indices.append(index)
    return GameIndex(game, *reversed(indices))


def _seed(*identity: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(identity).encode()).digest()[:5])


def _lasting_text(value: Any) -> str:
    return ADDRESS.sub("", str(value))


def _who(choice: Choice[Any]) -> str:
    return f"{choice.plugin.kind} {choice.plugin.name!r}"


def _is_general(algorithm: Algorithm) -> bool:
    """Whether its bound depends on nothing but k, the parameters and the counts of edges."""
    return not any(g.classes or g.measures(algorithm.parameters) for g in algorithm.guarantees)


class GameRunner:
    """Plays games in any order. Consecutive ones share their trip, blockages and prediction.

    Each plugin's step is watched. A step in `lost` is not tried, but fails with its message.
    """

    def __init__(self, workshop: Workshop, lost: Mapping[Hashable, str] | None = None) -> None:
        self.workshop, self.experiment, self._lost = workshop, workshop.experiment, lost or {}
        self._labels = self.experiment.labels
        self._general = [_is_general(choice.plugin) for choice in workshop.algorithms]
        self._game = 0
        #: The latest place but for its algorithm, with its instance and that instance's cells.
        self._setting: tuple[Hashable, Instance, Row] | None = None
        self._latest: dict[str, tuple[Hashable, Any]] = {}
        self._described: dict[tuple[int, int], Row] = {}
        self._bounds: dict[Hashable, Row] = {}

    def _watching(self, step: Hashable, who: str) -> AbstractContextManager[None]:
        if step in self._lost:
            raise PluginError(self._lost[step])
        return watching((self._game, step, who), self.experiment.timeout)

    def _shared(
        self, stage: str, key: Hashable, who: str, make: Callable[[], Instance]
    ) -> Instance:
        if stage not in self._latest or self._latest[stage][0] != key:
            try:
                with self._watching((stage, key), who):
                    self._latest[stage] = key, make()
            except CtpError as error:
                self._latest[stage] = key, error
        if isinstance(result := self._latest[stage][1], CtpError):
            raise result.with_traceback(None)
        instance: Instance = result
        return instance

    def _identity(self, place: GameIndex) -> tuple[Any, ...]:
        networks, adversaries, predictors, algorithms = self._labels
        return (
            self.experiment.seed, networks[place.network], place.trial, self.experiment.ks[place.k],
            adversaries[place.adversary], predictors[place.predictor], algorithms[place.algorithm],
        )  # fmt: skip

    def seed(self, place: GameIndex) -> int:
        """The seed of the algorithm's own draws."""
        return _seed(*self._identity(place))

    def instance(self, place: GameIndex) -> Instance:
        shop, e, identity = self.workshop, self.experiment, self._identity(place)
        source = shop.networks[place.network]
        instance = self._shared(
            "trip",
            place[:3],
            _who(source) if isinstance(source, Choice) else "drawing a trip",
            lambda: shop.trip(place.network, e.ks[place.k], _seed(*identity[:3])),
        )
        against: int | None = None
        steps = shop.adversaries[place.adversary], shop.predictors[place.predictor]
        for depth, (stage, step) in enumerate(zip(("blocked", "predicted"), steps, strict=True), 4):
            against = place.algorithm if needs_opponent(step) else against
            make = partial(self._set_up, step, instance, place, depth, against)
            instance = self._shared(stage, (place[:depth], against), _who(step), make)
        return instance

    def _set_up(
        self,
        step: Choice[Any],
        instance: Instance,
        place: GameIndex,
        depth: int,
        against: int | None,
    ) -> Instance:
        e, seed = self.experiment, _seed(*self._identity(place)[: depth + 1])
        ratio_of = None
        if against is not None:
            opponent, begun = self.workshop.algorithms[against], time.process_time()

            def ratio_of(candidate: Instance) -> Cost:
                # Each watch of the opponent restarts the step's own allowance.
                if time.process_time() - begun > e.timeout:
                    raise PluginError(f"{_who(step)} {overdue(e.timeout)}")
                with self._watching(("opponent", place[:depth], against), _who(opponent)):
                    return ratio_against(opponent, candidate, seed)

        return apply_with(step, instance, seed, e.first_day + place.trial, ratio_of)

    def _bound(self, place: GameIndex, instance: Instance) -> Row:
        algorithm, general = (
            self.workshop.algorithms[place.algorithm],
            self._general[place.algorithm],
        )
        counts = instance.k, instance.error, len(instance.blocked), len(instance.predicted)
        if general and (place.algorithm, counts) in self._bounds:
            return self._bounds[place.algorithm, counts]
        with self._watching(("bound", self._game), f"the guarantee of {_who(algorithm)}"):
            bound, cells = algorithm.plugin.promise(instance, algorithm.parameters), Row()
            if isinstance(bound, Bound):
                cells = {"bound": plain_number(bound.value), "bound_kind": bound.name}
            elif isinstance(bound, Unsettled):
                cells = {"message": f"no bound for {_who(algorithm)}: {bound}"}
        self._bounds[place.algorithm, counts] = cells
        return cells

    def _describe(self, place: int, k: int) -> Row:
        algorithm = self.workshop.algorithms[place]
        values = algorithm.parameters
        with contextlib.suppress(Refusal):
            values = algorithm.plugin.bind(algorithm.parameters, k)
        written = {n: self.workshop.written.get(str(v), v) for n, v in values.items()}
        entry = self.experiment.algorithms[place]
        written |= {name: entry.texts[name] for name in entry.objects}
        epsilon = values.get("epsilon")
        return {
            "algorithm": algorithm.plugin.name,
            "parameters": json.dumps(written, default=_lasting_text, ensure_ascii=False),
            "epsilon": float(epsilon) if isinstance(epsilon, Real) else None,
        }

    def _blank_row(self, game: int, place: GameIndex) -> Row:
        """What is known of a game before it is played."""
        _, network, trial, k, adversary, predictor, _ = identity = self._identity(place)
        if (place.algorithm, k) not in self._described:
            self._described[place.algorithm, k] = self._describe(place.algorithm, k)
        return self._described[place.algorithm, k] | {
            "game": game,
            "network": network,
            "k": k,
            "trial": trial,
            "date": date_of(self.experiment.first_day + trial),
            "adversary": adversary,
            "predictor": predictor,
            "seed": _seed(*identity),
            "experiment": self.workshop.fingerprint,
        }

    def _is_opposed(self, place: GameIndex) -> bool:
        """Whether the instance depends on the algorithm."""
        shop = self.workshop
        steps = shop.adversaries[place.adversary], shop.predictors[place.predictor]
        return any(map(needs_opponent, steps))

    def _fill(self, row: Row, place: GameIndex) -> None:
        algorithm = self.workshop.algorithms[place.algorithm]
        if not self._setting or self._setting[0] != place[:-1] or self._is_opposed(place):
            instance = self.instance(place)
            self._setting = place[:-1], instance, _facts(instance)
        _, instance, facts = self._setting
        row |= facts
        with self._watching(self._game, _who(algorithm)):
            outcome = play(algorithm.plugin, instance, seed=row["seed"], **algorithm.parameters)
        row |= {
            "status": OK,
            "cost": plain_number(outcome.cost),
            "ratio": plain_number(outcome.ratio),
        }
        if (survey := instance.network.survey) and survey.has_directions:
            row["wrong_way_steps"] = survey.wrong_way(outcome.trace.route)
        row |= self._bound(place, instance)

    def row(self, game: int) -> Row:
        """Play a game. A plugin's failure is a row too."""
        self._game, place = game, index_of(self.experiment, game)
        row = self._blank_row(game, place)
        try:
            self._fill(row, place)
        except CtpError as error:
            message = self.workshop.as_written(str(error))
            row |= {"status": REFUSED if isinstance(error, Refusal) else FAILED, "message": message}
        return row


def _facts(instance: Instance) -> Row:
    return {
        "opt": plain_number(instance.optimum.cost),
        "error": instance.error,
        "false_alarms": len(instance.predicted - instance.blocked),
        "misses": len(instance.blocked - instance.predicted),
        "source": str(instance.source),
        "target": str(instance.target),
        "blocked": json.dumps(list(instance.blocked), default=str, ensure_ascii=False),
        "predicted": json.dumps(list(instance.predicted), default=str, ensure_ascii=False),
    }
