"""RandBacktrack that leaves out of each draw the lanes over three times the cheapest; claims k + 1.

Against the cheapest lane, waiting does no harm. But a lane just above the cutoff also waits for
the lanes just below it, and with enough of them that small bias outweighs the saving.

parameters: {}
"""

from ctpcore import Explore, Guarantee, algorithm, hookimpl

CLAIM = Guarantee("k + 1", "k + 1", when="cutoff >= 3", graphs="path-disjoint")


@algorithm("negligible-lanes", CLAIM, requires="cutoff >= 1")
def travel(view, cutoff=3):
    waiting = view.disjoint_paths()[: view.k + 1]
    while waiting:
        lane = waiting[0]
        if lane.cost > 0:
            near = [each for each in waiting if each.cost <= cutoff * lane.cost]
            lane = view.choose(near, [1 / each.cost**2 for each in near])
        waiting.remove(lane)
        yield Explore(lane)


@hookimpl
def ctp_algorithms():
    return [travel]
