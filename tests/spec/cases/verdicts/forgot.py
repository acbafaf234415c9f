from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("listed-one", Guarantee("2*k + 1", "2*k + 1"))
def alg(view):
    while True:
        yield Explore(view.shortest_path())


@algorithm("forgotten", Guarantee("2*k", "2*k"))
def other(view):
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [alg]
