import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from ctpcore import hookimpl, predictor

X = np.random.default_rng(0).random((500, 1))
MODEL = HistGradientBoostingClassifier(max_iter=5, random_state=0).fit(X, X[:, 0] > 0.5)


@predictor("learned", blind=True)
def learned(instance):
    edges = list(instance.network.edges())
    chance = MODEL.predict_proba([[float(cost)] for *_, cost in edges])[:, 1]
    return [edges[i][:2] for i in np.argsort(-chance, kind="stable")[: instance.k]]


@hookimpl
def ctp_predictors():
    return [learned]
