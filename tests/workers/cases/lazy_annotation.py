from typing import TYPE_CHECKING

from ctpcore import Explore, Guarantee, algorithm, hookimpl

if TYPE_CHECKING:
    from collections.abc import Iterator

    from ctpcore import View


@algorithm("lazy", Guarantee(consistency="2*k+1", robustness="2*k+1"))
def lazy(view: View) -> Iterator[Explore]:
    while True:
        yield Explore(view.shortest_path())


@hookimpl
def ctp_algorithms():
    return [lazy]
