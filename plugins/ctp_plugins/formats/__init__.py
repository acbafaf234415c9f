"""The built-in file formats."""

from ctp_plugins.discovery import plugins_in
from ctpcore import Format, hookimpl


@hookimpl
def ctp_formats() -> list[Format]:
    return plugins_in(__name__, Format)
