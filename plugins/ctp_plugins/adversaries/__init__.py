"""The built-in adversaries."""

from ctp_plugins.discovery import plugins_in
from ctpcore import Adversary, hookimpl


@hookimpl
def ctp_adversaries() -> list[Adversary]:
    return plugins_in(__name__, Adversary)
