"""A solved strategy as a playable algorithm, and in words."""

from collections.abc import Iterator
from fractions import Fraction

from ctp_spec.solver.states import InformationSet, Mixture, StateSpace
from ctpcore import Algorithm, Moves, View, Walk


def as_algorithm(space: StateSpace, mixture: Mixture) -> Algorithm:
    """It follows the strategy, and goes on greedily if the error limit proves broken."""

    def optimal(view: View) -> Moves:
        """The solver's strategy for one graph and prediction."""
        visited = 0
        while True:
            position = space.nodes.index(view.position)
            visited |= 1 << position
            if not (
                options := mixture.get(
                    InformationSet(position, visited, space.mask(view.known_blocked))
                )
            ):
                break
            move = view.choose([move for _, move in options], [p for p, _ in options])
            yield Walk([space.nodes[place] for place in move.nodes])
        while True:
            yield Walk(view.shortest_path())

    return Algorithm("optimal", optimal, ())


def _share(probability: Fraction) -> str:
    near = probability.limit_denominator(1000)
    return str(near) if abs(near - probability) < 1e-7 else f"{float(probability):.6g}"


def rules(space: StateSpace, mixture: Mixture) -> Iterator[str]:
    """One line for each state that the strategy can reach, the earliest first."""
    pending, told = list(space.starts), set(space.starts)
    survey = space.instance.network.survey
    for state in pending:
        choices = []
        for probability, move in mixture[state]:
            nodes = [space.nodes[place] for place in move.nodes]
            way = " > ".join(map(str, nodes))
            if survey and (against := survey.wrong_way(nodes)):
                way += f" (wrong-way steps: {against})"
            choices.append(
                way if probability == 1 else f"{way} with probability {_share(probability)}"
            )
            pending += [outcome for outcome in move.outcomes if outcome not in told]
            told.update(move.outcomes)
        been = (
            str(node)
            for place, node in enumerate(space.nodes)
            if state.visited >> place & 1 and place != state.position
        )
        before = f" after {places}" if (places := ", ".join(been)) else ""
        seen = ", ".join(map(str, space.edge_set(state.blocked))) or "nothing"
        yield f"At {space.nodes[state.position]}{before}, with {seen} blocked: {'; '.join(choices)}"
