"""Instances that the author brings: files, saved counterexamples, and their own generators."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, TypeAlias

from ctp_spec.judge.case import Case
from ctp_spec.judge.domain import Domain
from ctp_spec.judge.judge import Claim, Judge
from ctp_spec.search.graphs import limit_sets
from ctp_spec.workers import Lost, run_tasks, watching
from ctpcore import (
    CtpError,
    GraphGenerator,
    InputError,
    Instance,
    default_registry,
    from_document,
    parse_document,
    to_document,
)

#: An instance, an instance file, or a folder of such files; or several of these.
Start: TypeAlias = Instance | str | os.PathLike[str] | Iterable[Instance | str | os.PathLike[str]]

_KS_GENERATED, _SEEDS_PER_K, _MOST_GENERATED_ROADS = 4, 3, 3000
_GENERATOR_SECONDS = 20  # a first call may import a large library


class Starts(NamedTuple):
    """Cases to play and to climb from, and what to say of them in a verdict."""

    cases: list[Case]
    notes: list[str]


def read_starts(start: Start | None) -> list[Case]:
    """The instances as cases, with the parameters that their files record."""
    if start is None:
        return []
    if isinstance(start, Instance):
        return [_savable(start)]
    if not isinstance(start, str | os.PathLike):
        return [case for each in start for case in read_starts(each)]
    if not (path := Path(start)).is_dir():
        return [_read(path)]
    files = sorted(f for f in path.iterdir() if f.suffix.lower() == ".json" and f.name[0] != ".")
    if not files:
        raise InputError(f"{path}: the folder holds no instance file (*.json)")
    return [_read(file) for file in files]


def _read(file: Path) -> Case:
    try:
        document = parse_document(file.read_bytes())
        instance = from_document(document)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    except InputError as error:
        hint = "" if file.suffix.lower() == ".json" else "; 'ctp run --save' writes instance files"
        raise InputError(f"{file}: {error}{hint}") from None
    if instance.source == instance.target:
        raise InputError(f"{file}: the source is the target, so there is no game to play")
    record = document.get("counterexample")
    parameters = record.get("parameters") if isinstance(record, dict) else None
    return Case.of(instance, parameters if isinstance(parameters, dict) else {})


def _savable(instance: Instance) -> Case:
    """With names that a counterexample file can hold."""
    return Case.of(from_document(to_document(instance, verbatim=True)), {})


def fitted(claim: Claim, start: Case, fixed: Mapping[str, Any]) -> Case:
    """The start at its own k if the claim covers that, and else at the nearest that it does."""
    domain = claim.domain
    k = start.k
    if (usual := domain.usual_at(k)) is None or (k == 0 and k not in domain.ks):
        usual = domain.usual[k := min(domain.ks, key=lambda each: (each < k, abs(each - k)))]
    wanted = {name: start.parameters.get(name, usual[name]) for name in usual} | dict(fixed)
    case = start.with_setting(k, domain.admit(k, wanted) or usual)
    return limit_sets(case, None, Random(0))


def play_all(judge: Judge, cases: Sequence[Case]) -> None:
    """Judge each case as it is."""
    for case in cases:
        judge(case)


def play_given(judge: Judge, cases: Sequence[Case]) -> None:
    """Likewise, and note for the verdict how many were judged."""
    trials = [judge(case) for case in cases]
    judged = sum(bool(t and t.complete and (t.bound or not judge.claim.stated)) for t in trials)
    if cases:
        judge.tally.notes.add(
            f"Given instances: {len(cases):,}, of which {judged:,} met the claim's conditions and "
            "were judged as they stand."
        )


def generated(claim: Claim, seed: int, jobs: int) -> Starts:
    """Instances from the registered generators that are not built in."""
    registry = default_registry()
    own = [g for g in registry.generators.values() if registry.origins[g] != "ctpcore"]
    tasks = [partial(_generate, generator, claim.domain.ks, seed) for generator in own]
    found = Starts([], [])
    for generator, cases in zip(own, run_tasks(tasks, jobs) if own else (), strict=True):
        if isinstance(cases, Lost) or not cases:
            found.notes.append(f"The generator {generator.name!r} gave no case to start from.")
        else:
            found.cases.extend(fitted(claim, case, {}) for case in cases)
            found.notes.append(f"Started also from the generator {generator.name!r}.")
    return found


def _generate(generator: GraphGenerator, ks: list[int], seed: int) -> list[Case]:
    found: list[Case] = []
    for k, number, parameters in _settings(generator, ks, seed):
        with contextlib.suppress(CtpError), watching(None, _GENERATOR_SECONDS):
            case = _savable(generator.generate(k, seed=number, **parameters))
            playable = case.source != case.target and len(case.roads) <= _MOST_GENERATED_ROADS
            if playable and case not in found:
                found.append(case)
    return found


def _settings(
    generator: GraphGenerator, ks: list[int], seed: int
) -> Iterator[tuple[int, int, Mapping[str, Any]]]:
    """Mostly its defaults. The last seed of each k draws the parameters that it restricts."""
    rng = Random(seed)
    for place, k in enumerate(ks):
        if (domain := Domain(generator, None, (), k=k, largest=12)).ks:
            for turn in range(_SEEDS_PER_K if place < _KS_GENERATED else 1):
                last = turn == _SEEDS_PER_K - 1
                yield (
                    k,
                    seed * _SEEDS_PER_K + turn,
                    domain.draw(k, rng) if last else domain.usual[k],
                )
