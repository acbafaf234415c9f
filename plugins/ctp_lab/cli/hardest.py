"""`ctp solve --search`: running the search, saving what it finds, and reporting it."""

import hashlib
import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ctp_lab.cli import adversaries
from ctp_lab.cli.output import json_number, note, progress, say, say_json, say_table
from ctp_lab.cli.pictures import write_pictures, write_tex
from ctp_lab.pictures import latex
from ctp_lab.pictures.scene import Prospect
from ctp_spec.files import vet_writable, write_whole
from ctp_spec.hardest.hunt import Hunt
from ctp_spec.hardest.survey import Survey
from ctp_spec.reports.words import edge_list, exact_number, literal, number
from ctpcore import InputError, Instance, to_document

_SECONDS_BETWEEN_UPDATES = 0.2
#: A folder of their own, so that the other can be given to `check --start`.
_CERTIFICATES = "certificates"
_CAVEAT = "need not be the best: a harder instance may exist."


class Outputs(NamedTuple):
    save_to: str
    certificate: str | None
    tex: str | None
    plot: str | None
    as_json: bool


class _Saved(NamedTuple):
    instance: Path | None = None
    certificate: Path | None = None


def _vet(survey: Survey, outputs: Outputs) -> None:
    """Before the search, so that none of it is lost."""
    if survey.hunts[1:] and (outputs.certificate or outputs.plot):
        raise InputError(
            f"{'--certificate' if outputs.certificate else '--plot'} needs one -k and at most one "
            f"--epsilon; without it, each instance and its certificate go to {outputs.save_to}"
        )
    Path(outputs.save_to, _CERTIFICATES).mkdir(parents=True, exist_ok=True)
    for file in filter(None, [Path(outputs.save_to, "trial.json"), outputs.tex, outputs.plot]):
        vet_writable(file)


def _run(survey: Survey) -> None:
    with progress("Searching", None if survey.reproducible else survey.budget) as update:
        begun = shown = time.monotonic()

        def show(hunt: Hunt) -> None:
            nonlocal shown
            if (now := time.monotonic()) > shown + _SECONDS_BETWEEN_UPDATES:
                best, shown = hunt.judge.best, now
                found = f"{hunt.judge.solved:,} solved, best {number(best.value)}" if best else ""
                update(completed=now - begun, description=f"{hunt}: {found}")

        survey.run(show)


def _save(hunt: Hunt, folder: str) -> _Saved:
    """The names end in a digest, so that no other result is written over."""
    certificate = adversaries.certificate_text(hunt.game)
    stem = f"k{hunt.k}-{hunt.question.kind}-{hashlib.sha256(certificate.encode()).hexdigest()[:8]}"
    files = Path(folder, f"{stem}.json"), Path(folder, _CERTIFICATES, f"{stem}.json")
    try:
        write_whole(files[0], json.dumps(to_document(hunt.game.space.instance)) + "\n")
        write_whole(files[1], certificate)
    except OSError as error:
        note(f"The instance at {hunt} was not saved: {error.filename}: {error.strerror}")
        return _Saved()
    return _Saved(*files)


def _edges(instance: Instance) -> str:
    return ", ".join(f"{edge_list([e[:2]])} {literal(e[2])}" for e in instance.network.edges())


def _document(hunt: Hunt, saved: _Saved) -> dict[str, Any]:
    game, epsilon = hunt.game, hunt.question.epsilon
    return {
        "k": hunt.k,
        "epsilon": epsilon and str(epsilon),
        "ratio": json_number(game.forced),
        "exact": str(game.forced),
        "instance": to_document(game.space.instance),
        "adversary": game.adversary.document(),
        "solved": hunt.judge.solved,
        "too_large": hunt.judge.too_large,
        "file": saved.instance,
        "certificate": saved.certificate,
    }


def _coverage(hunts: Sequence[Hunt]) -> str:
    solved = sum(hunt.judge.solved for hunt in hunts)
    too_large = sum(hunt.judge.too_large for hunt in hunts)
    skipped = f" {too_large:,} more were too large to solve." * bool(too_large)
    return f"The search solved {solved:,} instances.{skipped}"


def _say_one(hunt: Hunt, saved: _Saved) -> None:
    game = hunt.game
    say(f"With {adversaries.terms(game)}:")
    say(f"{adversaries.claim(game)}")
    say(f"on the edges {_edges(game.space.instance)}.")
    adversaries.say_adversary(game)
    say(f"\nThis is a lower bound, and {_CAVEAT}")
    say(f"It is the hardest found on {hunt.shapes}. {_coverage([hunt])}")
    if saved.instance:
        say(f"Saved as {saved.instance}\nCertified in {saved.certificate}")


def _title(survey: Survey) -> str:
    question = survey.hunts[0].question
    limits = question.limits
    if question.epsilon is not None:
        limits[-1] = limits[-1].replace(f"+ {question.epsilon}", "+ epsilon")
    return "; ".join([f"Lower bounds on the {question.kind} {question.quantity}", *limits])


def _table(survey: Survey) -> tuple[list[str], list[list[str]]]:
    tuned = survey.hunts[0].question.epsilon is not None
    rows = [
        [
            str(hunt.k),
            *[str(hunt.question.epsilon)] * tuned,
            exact_number(hunt.game.forced),
            _edges(instance := hunt.game.space.instance),
            edge_list(instance.predicted),
        ]
        for hunt in survey.hunts
    ]
    return ["k", *["epsilon"] * tuned, "bound", "edges", "predicted"], rows


def _say_several(survey: Survey, saved: list[_Saved], folder: str) -> None:
    header, rows = _table(survey)
    say(_title(survey))
    files = (each.instance.name if each.instance else "" for each in saved)
    say_table([*header, "file"], ([*row, file] for row, file in zip(rows, files, strict=True)))
    say(f"\nEach is a lower bound, and {_CAVEAT}\n{_coverage(survey.hunts)}")
    if any(each.instance for each in saved):
        say(f"The files are in {folder}, and their certificates in {Path(folder, _CERTIFICATES)}.")
    if survey.remark:
        say(survey.remark)


def search(survey: Survey, outputs: Outputs) -> None:
    """After Ctrl-C it reports the best so far, and then lets the interrupt through."""
    _vet(survey, outputs)
    several = bool(survey.hunts[1:])
    _run(survey)
    saved = [_save(hunt, outputs.save_to) for hunt in survey.hunts]
    first = survey.hunts[0]
    if outputs.as_json:
        rows = list(map(_document, survey.hunts, saved))
        whole = {"rows": rows, "conjecture": survey.formula, "interrupted": survey.interrupted}
        remarks = [f"A ratio here is a lower bound, and {_CAVEAT}", *filter(None, [survey.remark])]
        say_json((dict.fromkeys(rows[0]) if several else rows[0]) | whole | {"remarks": remarks})
    elif several:
        _say_several(survey, saved, outputs.save_to)
    else:
        _say_one(first, saved[0])
    if outputs.certificate:
        adversaries.write_certificate(outputs.certificate, first.game)
    if outputs.tex and several:
        caption = adversaries.caption(_title(survey), survey.remark or "")
        write_tex(outputs.tex, latex.table(*_table(survey), caption))
    elif outputs.tex:
        adversaries.write_adversary(outputs.tex, first.game)
    title = adversaries.caption(*adversaries.statement(first.game))
    write_pictures(Prospect(first.game.space.instance), title, outputs.plot, None)
    if survey.interrupted:
        raise KeyboardInterrupt
