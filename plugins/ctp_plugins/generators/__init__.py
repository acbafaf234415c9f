"""The built-in graph generators."""

from ctp_plugins.discovery import plugins_in
from ctpcore import GraphGenerator, hookimpl


@hookimpl
def ctp_generators() -> list[GraphGenerator]:
    return plugins_in(__name__, GraphGenerator)
