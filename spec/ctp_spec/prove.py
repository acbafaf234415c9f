"""`prove`: the prover's entry point."""

import numbers
from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from ctp_spec.check import guarantees_of, refuse_all, takes_words, vetted
from ctp_spec.reports.saved import DEFAULT_FOLDER, save
from ctp_spec.reports.verdict import Verdict, Verdicts
from ctp_spec.reports.words import is_all
from ctp_spec.workers import available_cores
from ctpcore import Algorithm, Guarantee, InputError, Instance, Surd, default_registry

_MOST_LANES = 8


def _is_free(algorithm: Algorithm, name: str, value: Any) -> bool:
    """Whether the value asks for all numbers. For a parameter that is a word, "all" is a word."""
    if not is_all(value) or (parameter := algorithm.parameters.get(name)) is None:
        return False
    claimed = any(name in guarantee.variables for guarantee in algorithm.guarantees)
    numeric = claimed or isinstance(parameter.default, numbers.Real | Surd)
    if isinstance(parameter.default, str) or (takes_words(algorithm, name) and not numeric):
        return False
    required = {n: 1 for n, p in algorithm.parameters.items() if p.default is p.empty}
    try:
        attrs.evolve(algorithm, requires=None).bind(required | {name: Fraction(1, 7)}, 1)
    except InputError:
        raise InputError(
            f"{name}=all needs a parameter that may be any fraction; prove each {name} by itself"
        ) from None
    if not numeric:
        refuse_all(algorithm, name, value, "may mean every number, or a word")
    return True


def prove(
    algorithm: Algorithm | str,
    *,
    edges: int = 5,
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    guarantee: Guarantee | None = None,
    jobs: int | None = None,
    save_to: str | Path | None = DEFAULT_FOLDER,
    progress: Callable[[int, int], None] = lambda done, total: None,
    lanes: int | None = None,
    graph: Instance | None = None,
    scheduler: str | None = None,
    all_graphs: bool = False,
) -> list[Verdict]:
    """Prove or refute each guarantee for all costs, and return one verdict for each.

    On Ctrl-C it raises a `KeyboardInterrupt` that says what is covered so far.

    Args:
        algorithm: An algorithm, or the name of an installed one.
        edges: Cover every connected shape up to this size.
        k: By default, the smallest that the guarantee covers, or that of `graph`.
        parameters: Values instead of the defaults. ``"all"`` is every value that is admitted.
        guarantee: Prove this claim instead of the algorithm's own.
        jobs: Worker processes; by default, one for each core.
        save_to: The folder for counterexamples, and for the progress of a long proof.
        progress: Gets the shapes done and their total; on all graphs, the branches done and 0.
        lanes: Cover G* with up to this many lanes, instead of all shapes.
        graph: Cover this instance's graph and trip, instead of all shapes.
        scheduler: The address of a Dask scheduler to spread the proof over.
        all_graphs: Cover every graph, of any size. A verdict that passes has a `certificate`.
    """
    from ctp_spec.proof import Interrupted, ProofRequest, prove_guarantee
    from ctp_spec.prover.shapes import MOST_EDGES

    if not 1 <= edges <= MOST_EDGES:
        raise InputError(f"proofs cover 1 to {MOST_EDGES} edges, not {edges}")
    if lanes is not None and not 1 <= lanes <= _MOST_LANES:
        raise InputError(f"proofs cover 1 to {_MOST_LANES} lanes, not {lanes}")
    if graph is not None and (lanes or not isinstance(graph, Instance)):
        raise InputError("graph takes an Instance, and does not go with lanes")
    if all_graphs and (graph or lanes or scheduler):
        raise InputError("all_graphs does not go with graph, lanes or scheduler")
    if isinstance(algorithm, str):
        algorithm = default_registry().algorithms[algorithm]
    given = dict(parameters or {})
    free = tuple(name for name, value in given.items() if _is_free(algorithm, name, value))
    asked = ProofRequest(
        edges=edges,
        lanes=lanes,
        graph=graph,
        all_graphs=all_graphs,
        k=k,
        parameters=vetted(algorithm, {n: v for n, v in given.items() if n not in free}, k),
        free=free,
        jobs=jobs or available_cores(),
        scheduler=scheduler,
        folder=save_to,
        progress=progress,
    )
    verdicts = Verdicts()
    for claimed in guarantees_of(algorithm, guarantee):
        try:
            verdict = prove_guarantee(algorithm, claimed, asked)
        except Interrupted as stop:
            stop.verdicts[:0] = verdicts
            raise
        verdicts.append(save(verdict, save_to) if save_to else verdict)
    return verdicts
