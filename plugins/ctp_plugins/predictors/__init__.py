"""The built-in predictors."""

from ctp_plugins.discovery import plugins_in
from ctpcore import Predictor, hookimpl


@hookimpl
def ctp_predictors() -> list[Predictor]:
    return plugins_in(__name__, Predictor)
