"""RandBacktrack, claiming blocked + 1 once more than half of the k blockages are really there.

Each blocked lane adds at most one optimum, and the few spare open lanes are said only to help,
by ending the game early. But the game may end on a spare lane that is dearer than the optimum.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl

CLAIM = Guarantee("blocked + 1", "blocked + 1", when="2*blocked > k", graphs="path-disjoint")


def draw(view, lanes):
    free = [lane for lane in lanes if lane.cost == 0]
    return free[0] if free else view.choose(lanes, [1 / lane.cost**2 for lane in lanes])


@algorithm("mostly-spent", CLAIM)
def travel(view):
    lanes = view.disjoint_paths()[: view.k + 1]
    while lanes := [lane for lane in lanes if view.known_blocked.isdisjoint(lane.edges)]:
        yield Explore(draw(view, lanes))


@hookimpl
def ctp_algorithms():
    return [travel]
