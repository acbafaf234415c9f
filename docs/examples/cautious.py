from ctpcore import Explore, Guarantee, algorithm, hookimpl

THEOREM_2 = Guarantee(
    consistency="1 + epsilon",
    robustness="2*k - 1 + 4*k/epsilon",
    strict=True,
    when="0 < epsilon <= 2*k",
)


@algorithm("cautious", THEOREM_2)
def cautious(view, epsilon=1):
    if predicted := view.shortest_path(avoid=view.predicted):
        planned = 0
        while True:
            path = view.shortest_path()
            planned += 2 * path.cost
            if planned >= epsilon * predicted.cost:
                break
            yield Explore(path)
        yield Explore(predicted)
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [cautious]
