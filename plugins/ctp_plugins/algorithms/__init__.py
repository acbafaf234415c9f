"""The built-in algorithms."""

from ctp_plugins.discovery import plugins_in
from ctpcore import Algorithm, hookimpl


@hookimpl
def ctp_algorithms() -> list[Algorithm]:
    return plugins_in(__name__, Algorithm)
