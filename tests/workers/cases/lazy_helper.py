from typing import TYPE_CHECKING

from ctpcore import Explore, Guarantee, algorithm, hookimpl

if TYPE_CHECKING:
    from ctpcore import View


def best(view: View):
    return view.shortest_path()


@algorithm("lazy-helper", Guarantee(consistency="2*k+1", robustness="2*k+1"))
def lazy(view):
    while True:
        yield Explore(best(view))


@hookimpl
def ctp_algorithms():
    return [lazy]
