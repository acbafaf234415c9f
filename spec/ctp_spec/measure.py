"""`measure`: find an algorithm's worst ratios, and the guarantee that they suggest."""

import hashlib
import json
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from ctp_spec.check import refuse_all
from ctp_spec.files import write_whole
from ctp_spec.measuring.measurement import Measurement
from ctp_spec.measuring.results import Row
from ctp_spec.measuring.settings import table_settings
from ctp_spec.workers import available_cores
from ctpcore import Algorithm, InputError, default_registry, to_document

#: Seconds for the whole measurement.
DEFAULT_BUDGET = 60.0
DEFAULT_FOLDER = "ctp-measurements"


def measure(
    plugin: Algorithm | str,
    *,
    k: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    graphs: Any = None,
    max_error: int | None = None,
    budget: float = DEFAULT_BUDGET,
    seed: int = 0,
    jobs: int | None = None,
    reproducible: bool = False,
    save_to: str | Path | None = DEFAULT_FOLDER,
    progress: Callable[[str], None] = lambda stage: None,
) -> Measurement:
    """Search for an algorithm's worst consistency and robustness, and propose a guarantee.

    Args:
        plugin: An algorithm, or the name of an installed one.
        k: Measure at this k only, instead of at the first three.
        parameters: A value or a list of values for each name. The others keep their defaults.
        graphs: A graph class, as for `Guarantee`. By default, that of the algorithm's guarantees,
            or else the widest one that it does not refuse.
        max_error: The largest prediction error. By default, that of its guarantees, if any.
        budget: Seconds for the whole measurement. What a proposal leaves goes to the table.
        seed: Seeds every search.
        jobs: The most worker processes; by default, one for each core.
        reproducible: Count work instead of seconds, so that a seed fixes the result.
        save_to: The folder for the worst instances. None for none.
        progress: Called a few times a second, with the name of the stage.
    """
    from ctp_spec.measuring.procedure import MeasureRequest, carry_out
    from ctp_spec.measuring.tabulation import Effort

    algorithm = default_registry().algorithms[plugin] if isinstance(plugin, str) else plugin
    _vet(algorithm, k, max_error, budget)
    lists = {name: _as_list(name, given) for name, given in (parameters or {}).items()}
    for name, values in lists.items():
        for value in values:
            refuse_all(algorithm, name, value, f"is for prove; list values, as in {name}=1,2")
    table = table_settings(algorithm, k, lists)
    effort = Effort(budget, seed, jobs or available_cores(), reproducible, progress)
    pinned = [name for name, values in lists.items() if len(values) == 1]
    request = MeasureRequest(algorithm, table, k, pinned, graphs, max_error)
    found = carry_out(request, effort)
    return _saved(found, Path(save_to)) if save_to else found


def _vet(algorithm: object, k: int | None, max_error: int | None, budget: float) -> None:
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"{algorithm!r} is not an algorithm")
    if not 0 < budget < math.inf:
        raise InputError(f"the budget must be a positive number of seconds, not {budget}")
    for name, value in (("k", k), ("max_error", max_error)):
        if value is not None and not (isinstance(value, int) and value >= 0):
            raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}")


def _as_list(name: str, given: Any) -> list[Any]:
    values = [given] if isinstance(given, str) or not hasattr(given, "__iter__") else list(given)
    if not values:
        raise InputError(f"the list of values for {name} is empty")
    return values


def _saved(found: Measurement, folder: Path) -> Measurement:
    try:
        return attrs.evolve(found, rows=[_saved_row(found.plugin, r, folder) for r in found.rows])
    except OSError as error:
        note = f"The instances were not saved: {error.filename}: {error.strerror}."
        return attrs.evolve(found, notes=[*found.notes, note])


def _saved_row(plugin: str, row: Row, folder: Path) -> Row:
    """The row with each instance written to a file, whose name ends in a digest of it."""
    folder.mkdir(parents=True, exist_ok=True)
    parameters, saved = {name: str(value) for name, value in row.parameters.items()}, {}
    for side, worst in row.worst.items():
        record = {"plugin": plugin, "parameters": parameters, side: str(worst.ratio)}
        text = json.dumps(to_document(worst.instance) | {"measurement": record}) + "\n"
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", plugin)[:80]
        file = (
            folder / f"{stem}-k{row.k}-{side}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
        )
        write_whole(file, text)
        saved[side] = attrs.evolve(worst, file=file)
    return attrs.evolve(row, worst=saved)
