import helper

from ctpcore import Explore, Guarantee, algorithm, hookimpl


@algorithm("bad", Guarantee("2*k + 1", "2*k + 1"))
def go(view):
    while True:
        yield Explore(helper.pick(view))


@hookimpl
def ctp_algorithms():
    return [go]
