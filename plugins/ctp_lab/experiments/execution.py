"""Dealing games out to workers, and yielding their rows in order."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ctp_lab.experiments.batches import Batch, Rehearsal, open_only, play_batch, rehearse
from ctp_lab.experiments.description import Experiment
from ctp_spec.workers import Lost, Shared, Workers
from ctpcore import InputError, PluginError

#: Batches grow until one takes about this long, which hides the cost of sending them.
_BATCH_SECONDS = 0.4
_MOST_GAMES_IN_BATCH = 2000
_GROWTH = 4
#: For each worker, how many batches may be dealt beyond the first unfinished one.
_MOST_AHEAD = 16


def _loading_failed(lost: Lost) -> PluginError:
    place = f" ({lost.place})" if lost.place else ""
    return PluginError(f"loading the experiment {lost.cause}{place}")


def rehearsal(experiment: Experiment, shared: Shared[Experiment], workers: Workers) -> Rehearsal:
    """Load the experiment, and find what mistakes can be found before play."""
    # A plugin file may build a cache as it loads, which a second worker must not find half made.
    width = 1 if experiment.plugins else workers.width
    try:
        results = list(workers.run([partial(rehearse, shared)] * width))
        if all(isinstance(result, Lost) for result in results):  # that plugin's games will fail
            results = list(workers.run([partial(open_only, shared)]))
    except InputError as error:
        raise experiment.located(error) from None
    best = min(results, key=lambda result: isinstance(result, Lost))
    if isinstance(best, Lost):
        raise _loading_failed(best)
    return best


class _Deal(NamedTuple):
    games: range
    #: The message for each step that is not to be tried again.
    lost: Mapping[Hashable, str]
    #: The steps during which a worker has died once.
    suspects: frozenset[Hashable] = frozenset()


class Dealer:
    """An iterator of tasks, which runs dry while it waits for results."""

    def __init__(
        self, experiment: Experiment, shared: Shared[Experiment], spans: Iterable[range]
    ) -> None:
        self._shared, self._unit = shared, experiment.games_per_trip
        self._size = min(self._unit, _MOST_GAMES_IN_BATCH)
        self._spans = deque(span for span in spans if span)
        self._again: deque[_Deal] = deque()
        self._out: deque[_Deal] = deque()
        #: By first game, each batch that is dealt but not yet yielded.
        self._batches: dict[int, Batch | None] = {}
        self._width = 1

    def __iter__(self) -> "Dealer":
        return self

    def __next__(self) -> Callable[[], Batch]:
        if self._again:
            deal = self._again.popleft()
        elif self._spans and len(self._batches) < _MOST_AHEAD * self._width:
            span = self._spans.popleft()
            # Towards the end batches shrink, so that the workers finish together.
            share = max(len(span) // (2 * self._width) // self._unit, 1) * self._unit
            deal = _Deal(span[: min(self._size, share)], {})
            self._spans.extendleft(filter(None, [span[len(deal.games) :]]))
            self._batches[deal.games.start] = None
        else:
            raise StopIteration
        self._out.append(deal)
        return partial(play_batch, self._shared, deal.games, deal.lost)

    def _deal_again(self, deal: _Deal, loss: Lost) -> None:
        game, step, who = loss.subject or (deal.games.start, None, None)
        if not loss.overdue and step not in deal.suspects:  # it may have been killed from outside
            deal = deal._replace(suspects=deal.suspects | {step})
        elif who is None:
            raise _loading_failed(loss)
        else:
            place = f" ({loss.place})" if loss.place and not loss.overdue else ""
            deal = deal._replace(lost={**deal.lost, step: f"{who} {loss.cause}{place}"})
        for games in filter(None, (range(deal.games.start, game), range(game, deal.games.stop))):
            self._again.append(deal._replace(games=games))
            self._batches[games.start] = None

    def play(self, workers: Workers) -> Iterator[Batch]:
        """The batches, in the order of their games."""
        self._width = workers.width
        for result in workers.run(self):
            deal, self._width = self._out.popleft(), workers.width
            if isinstance(result, Lost):
                self._deal_again(deal, result)
                continue
            self._batches[deal.games.start] = result
            wanted = len(result.rows) * _BATCH_SECONDS / max(result.seconds, 1e-3)
            trips = max(int(min(wanted, _GROWTH * self._size)) // self._unit, 1)
            self._size = min(trips * self._unit, _MOST_GAMES_IN_BATCH)
            while self._batches and (ready := self._batches[first := min(self._batches)]):
                del self._batches[first]
                yield ready
