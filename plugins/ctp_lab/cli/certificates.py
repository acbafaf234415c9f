"""The option that asks for a certificate, and the layout of its file."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctp_spec.files import vet_writable
from ctp_spec.verify import LOWER_BOUND, PROOF
from ctpcore import InputError, parse_document


def vetted(file: str) -> str:
    """The file, if it can be written and is nothing else. A slip could name the plugin itself."""
    vet_writable(file)
    if Path(file).is_file() and (content := Path(file).read_bytes()).strip():
        try:
            ours = parse_document(content).get("format") in (PROOF, LOWER_BOUND)
        except InputError:
            ours = False
        if not ours:
            raise InputError(f"{file} is not a certificate, so it is left as it is")
    return file


certificate_option = partial(
    click.option,
    "--certificate",
    metavar="FILE.json",
    callback=lambda _, __, file: file and vetted(file),
)


def as_json(certificate: Any) -> str:
    """With each item of a list on a line of its own."""

    def written(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value and len(indent) < 4:
            parts = (f"{json.dumps(key)}: {written(item, inner)}" for key, item in value.items())
            return "{" + inner + f",{inner}".join(parts) + indent + "}"
        if isinstance(value, list) and value[1:]:
            return "[" + inner + f",{inner}".join(map(json.dumps, value)) + indent + "]"
        return json.dumps(value)

    return written(certificate, "\n") + "\n"
