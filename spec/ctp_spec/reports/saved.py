"""Counterexample files: an instance file with one more key. Reading one runs no code."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any

import attrs

from ctp_spec.files import write_whole
from ctp_spec.reports.verdict import Counterexample, Verdict
from ctpcore import (
    Cost,
    Guarantee,
    InputError,
    Instance,
    Node,
    exact,
    from_document,
    parse_document,
    to_document,
)

DEFAULT_FOLDER = "ctp-counterexamples"

_MOST_HASH_SEED, _MOST_TIMES = 2**32 - 1, 10**6


@attrs.frozen
class Saved:
    """The contents of a counterexample file."""

    instance: Instance
    kind: str
    plugin: str
    parameters: Mapping[str, Any]
    seed: int
    detail: str
    guarantee: Guarantee | None
    #: Each branch's probability, and its moves as ("walk" or "explore", nodes).
    games: list[tuple[Cost, list[tuple[str, list[Any]]]]]
    #: Whether these are only some of the branches.
    partial: bool
    hash_seed: int | None
    #: Games to play first: each with its parameters, and how many times in a row.
    earlier: list[tuple[Instance, dict[str, Any], int]]


def _stem(plugin: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", plugin)[:80]


def _written(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {
        n: v if isinstance(v, int | str | list | None) else str(v) for n, v in parameters.items()
    }


def _games(found: Counterexample) -> list[dict[str, Any]]:
    # A plugin may name a node by something that only equals it, such as a NumPy integer.
    own = {node: node for node in found.instance.network.nodes}
    return [
        {
            "probability": str(p if isinstance(p, int | Fraction) else float(p)),
            "moves": [[leg.move, [own[n] for n in leg.planned]] for leg in outcome.trace.legs],
        }
        for p, outcome in found.games
    ]


def _new_in_format_2(found: Counterexample) -> dict[str, Any]:
    earlier = [
        to_document(instance, verbatim=True)
        | {"parameters": _written(parameters), "times": len(list(run))}
        for (instance, parameters), run in groupby(found.earlier)
    ]
    partial = bool(found.games) and not math.isclose(sum(p for p, _ in found.games), 1)
    more = {"partial": partial or None, "hash_seed": found.hash_seed, "earlier": earlier or None}
    return {key: value for key, value in more.items() if value is not None}


def _document(verdict: Verdict, found: Counterexample) -> dict[str, Any]:
    """In format 1, unless that would lose something."""
    guarantee = found.guarantee and found.guarantee.to_data(found.instance, found.parameters)
    more = _new_in_format_2(found)
    record = {
        "kind": verdict.kind,
        "plugin": verdict.plugin,
        "parameters": _written(found.parameters),
        "seed": found.seed,
        "detail": verdict.detail,
        "guarantee": guarantee,
        "games": _games(found),
    }
    new_claim = guarantee and ("measured" in guarantee or isinstance(guarantee["graphs"], list))
    document = to_document(found.instance, verbatim=True)
    return (
        document | ({"format": 2} if more or new_claim else {}) | {"counterexample": record | more}
    )


def _digest(document: Mapping[str, Any]) -> str:
    """Of all but the verdict's wording, which depends on the search."""
    plain = {**document, "counterexample": document["counterexample"] | {"detail": ""}}
    return hashlib.sha256(json.dumps([plain], default=str).encode()).hexdigest()[:8]


def _holds(file: Path, digest: str) -> bool:
    try:
        return _digest(json.loads(file.read_bytes())) == digest
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return False


def save(verdict: Verdict, folder: str | Path) -> Verdict:
    """Write the verdict's counterexample, if any, under a name made from its contents."""
    if not verdict.counterexample:
        return verdict
    document = _document(verdict, verdict.counterexample)
    lines = (f" {json.dumps(key)}: {json.dumps(v, default=str)}" for key, v in document.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    digest = _digest(document)
    file = Path(folder, f"{_stem(verdict.plugin)}-{digest}.json")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        if not _holds(file, digest):
            write_whole(file, text)
    except OSError as error:
        return attrs.evolve(
            verdict, detail=f"{verdict.detail} (not saved: {file}: {error.strerror})"
        )
    return attrs.evolve(verdict, file=file)


def _node(written: Any) -> Node:
    if isinstance(written, list):
        return tuple(map(_node, written))
    return written  # type: ignore[no-any-return]


def _whole(record: Mapping[str, Any], key: str, most: int) -> int:
    if type(value := record[key]) is not int or not 0 <= value <= most:
        raise ValueError(f"{key} must be a whole number from 0 to {most}, not {value!r}")
    return value


def _saved(instance: Instance, record: Mapping[str, Any]) -> Saved:
    games = [
        (exact(game["probability"]), [(m, list(map(_node, nodes))) for m, nodes in game["moves"]])
        for game in record["games"]
    ]
    earlier = [
        (from_document(game), dict(game["parameters"]), _whole(game, "times", _MOST_TIMES))
        for game in record.get("earlier", ())
    ]
    return Saved(
        instance,
        kind=str(record["kind"]),
        plugin=str(record["plugin"]),
        parameters=dict(record["parameters"]),
        seed=int(record["seed"]),
        detail=str(record["detail"]),
        guarantee=Guarantee.from_data(record["guarantee"]) if record["guarantee"] else None,
        games=games,
        partial=record.get("partial") is True,
        hash_seed=_whole(record, "hash_seed", _MOST_HASH_SEED) if "hash_seed" in record else None,
        earlier=earlier,
    )


def load(file: str | Path) -> Saved:
    """Read a counterexample file."""
    try:
        document = parse_document(Path(file).read_bytes())
        instance = from_document(document)
        if "counterexample" not in document:
            raise InputError("this is a plain instance; play it with ctp run")
        return _saved(instance, document["counterexample"])
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{file}: 'counterexample' is malformed: {cause}") from None


def saved_for(plugin: str, folder: str | Path | None) -> Iterator[Saved]:
    """The plugin's readable counterexamples in the folder."""
    for file in sorted(Path(folder).glob(f"{_stem(plugin)}-*.json")) if folder else ():
        try:
            found = load(file)
        except (InputError, OSError):
            continue  # the search that follows does not depend on it
        if found.plugin == plugin:
            yield found
