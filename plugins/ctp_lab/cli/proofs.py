"""Writing the proofs on all graphs to files."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ctp_lab.cli.certificates import as_json, vetted
from ctp_lab.cli.output import note
from ctp_lab.cli.pictures import write_tex
from ctp_spec.files import write_whole
from ctpcore import InputError

if TYPE_CHECKING:
    from ctp_spec import Verdict


def _numbered(file: str, number: int, count: int) -> str:
    path = Path(file)
    return str(path.with_stem(f"{path.stem}-{number}")) if count > 1 else file


def write_proofs(verdicts: Sequence["Verdict"], certificate: str | None, tex: str | None) -> None:
    """With several claims, the files are numbered as the verdicts come."""
    for number, verdict in enumerate(verdicts, start=1):
        files = [file and _numbered(file, number, len(verdicts)) for file in (certificate, tex)]
        if not verdict.certificate:
            for file in filter(None, files):
                lacking = "certificate" if verdict else "proof"
                note(f"{file} was not written, since there is no {lacking}")
            continue
        if files[0]:
            write_whole(vetted(files[0]), as_json(verdict.certificate))
            note(f"Wrote {files[0]}")
        if files[1]:
            from ctp_lab.pictures.proof import proof_tex

            write_tex(files[1], proof_tex(verdict.certificate))
    if (certificate or tex) and all(verdicts) and not all(v.certificate for v in verdicts):
        raise InputError("a certificate needs a claim in + - * /, powers and roots; state it so")
