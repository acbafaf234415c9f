"""The baseline that trusts the prediction blindly."""

from ctpcore import Guarantee, Moves, View, Walk, algorithm


@algorithm("follow-prediction", Guarantee(consistency="1", robustness=None))
def follow_prediction(view: View) -> Moves:
    """Greedy, avoiding the predicted edges for as long as that is possible."""
    while True:
        yield Walk(view.shortest_path(avoid=view.predicted) or view.shortest_path())
