"""`ctp verify`."""

import click

from ctp_lab.cli.output import say
from ctp_spec import verify
from ctpcore import InputError

_BAD_INPUT = 2


@click.command("verify")
@click.argument("file", metavar="FILE.json", required=False)
@click.option("--checker", is_flag=True, help="Print the checker's source, a file that runs alone.")
def command(file: str | None, checker: bool) -> None:
    """Check the certificate of a proof or of a lower bound.

    The exit status is 1 if it is rejected. No plugin is loaded, and no code in the file is run.
    """
    if checker == (file is not None):
        raise InputError("give either a certificate or --checker")
    if file is None:
        with open(verify.__file__, encoding="utf-8") as source:
            click.echo(source.read(), nl=False)
        return
    status, text = verify.verdict_on(file)
    if status == _BAD_INPUT:
        raise InputError(text)
    say(text)
    raise SystemExit(status)
