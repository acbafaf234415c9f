"""`ctp verify`."""

import json
from pathlib import Path

import click

from ctp_lab.cli.output import say
from ctp_spec.verify_bound import Rejected, check_lower_bound


@click.command("verify")
@click.argument("file", metavar="FILE.json", type=click.Path())
def command(file: str) -> None:
    """Check a certificate."""
    try:
        say(f"VERIFIED: {check_lower_bound(json.loads(Path(file).read_bytes()))}")
    except (Rejected, LookupError, TypeError, ValueError, AttributeError) as error:
        say(f"REJECTED: {error}")
        raise SystemExit(1) from None
