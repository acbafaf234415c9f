"""The router for large networks."""

from ctpcore import Network, hookimpl


@hookimpl
def ctp_large_network() -> Network | None:
    return None
