"""A proof on all graphs in LaTeX, by cases."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ctp_lab.pictures import latex
from ctp_lab.pictures.latex import Formula
from ctp_spec.prover.all_graphs.cases import Bounded, Case, cases_of
from ctp_spec.prover.all_graphs.words import opening

_SET_SIGNS = {"|": r"\cup", "&": r"\cap", "-": r"\setminus", "predicted": r"\hat B"}
_PREDICTION = {"consistency": "right", "robustness": "wrong"}
_NOTATION = r"""\ctphead{Notation.} The trip is from $s$ to $t$. The set $B$ of blocked edges and
the set $\hat B$ of predicted ones have at most $k$ edges each, and the prediction is right if $B =
\hat B$. A path $P$ costs $c(P) \ge 0$, and $\mathrm{OPT}$ is a cheapest path from $s$ to $t$
outside $B$. After $n \ge 0$ moves, the traveller knows the blocked edges $K_n \subseteq B$, and the
open edges $O_n$. A move that is stopped at $v_i$ cuts its path into the part $A_i$ that was
travelled, which avoids $B$, and the rest $R_i$, which holds a blockage that was not known before. A
walk ends there. An exploration returns, and so pays $2 c(A_i)$.

\ctphead{Proof.} The cases follow the algorithm's questions and moves. An outcome that is not named
cannot occur, by the definitions and the conditions of its case."""
_CLOSING = r"""\par\medskip {\footnotesize These cases were derived from the algorithm's code by
ctpcore. The command \texttt{ctp verify} checks their certificate, but not that they are the
algorithm's.\par}"""


def _formula(written: str) -> str:
    if "c(" in written or not re.search(r"[|&]|predicted| - [(A-Z]", written):
        return str(Formula(written))
    signs = re.sub(r"[|&-]|predicted", lambda sign: _SET_SIGNS[sign[0]], written)
    return "$" + re.sub(r"(\d+)", r"_{\1}", signs) + "$"


def _prose(marked: str) -> str:
    """The text is ours, and its formulas stand between dollar signs."""
    return re.sub(r"\$(.*?)\$", lambda part: _formula(part[1]), marked)


def _listed(items: Sequence[str], last: str) -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if items[1:] else items[0]


def _limit(claim: Mapping[str, Any], side: str) -> str:
    """Such as "at most (2k + 1) c(OPT)"."""
    strict = claim["strict"] and side == "consistency"
    limit = Formula(f"({claim[side].strip()}\n)*c(OPT)")
    return f"less than {limit} (or nothing)" if strict else f"at most {limit}"


def _theorem(claim: Mapping[str, Any]) -> str:
    values = {"k": claim["k"], **claim["parameters"]}.items()
    fixed = [
        str(Formula(f"{name} == {value}")) if _is_number(value) else latex.text(f"{name} = {value}")
        for name, value in values
        if value != "all"
    ]
    free = [str(Formula(name)) for name, value in values if value == "all"]
    conditions = [str(Formula(text)) for text in (claim["when"], *claim["requires"]) if text]
    if claim["max_error"] is not None:
        conditions.append(f"the error is at most {claim['max_error']}")
    bounds = [
        f"{_limit(claim, side)} if the prediction is {prediction}"
        for side, prediction in _PREDICTION.items()
        if claim[side]
    ]
    return (
        rf"\ctphead{{Theorem.}} Let {_listed(fixed, 'and')}."
        + (f" Take any {_listed(free, 'and')}." if free else "")
        + (f" Suppose that {_listed(conditions, 'and')}." if conditions else "")
        + " On every graph, however ties are broken, the algorithm"
        + f" {latex.text(claim['algorithm'])} pays {', and '.join(bounds)}."
    )


def _is_number(value: object) -> bool:
    return bool(re.fullmatch(r"(sqrt|[-+*/()\d. ])+", str(value)))


def _bounds(claim: Mapping[str, Any], bounds: Sequence[Bounded]) -> Iterator[str]:
    """Two sides with one bound and the same reasons are told once."""
    told = [(_limit(claim, b.side), b.reasons) for b in bounds if b.applies]
    alike = len(told) > 1 and told[0] == told[1]
    for side, applies, reasons in bounds[: 1 if alike else None]:
        head = "That is" if alike else f"With a {_PREDICTION[side]} prediction, that is"
        line = f"{head} {_limit(claim, side)}"
        if not applies:
            line = f"The theorem has no game here with a {_PREDICTION[side]} prediction"
        yield rf"\ctpline{{{line}{', by' if reasons else '.'}}}"
        for formula, why in reasons:
            yield rf"\ctpline{{\quad {_formula(formula)}\quad({_prose(why)})}}"


def _case(claim: Mapping[str, Any], case: Case) -> Iterator[str]:
    if case.within is not None:
        within = f" (within case {case.within})" if case.within else ""
        yield rf"\ctphead{{Case {case.number}{within}.}}"
    yield from (_prose(opening(clause)) for clause in case.clauses)
    if case.paid:
        yield rf"\ctpline{{It has paid {_formula(case.paid)}.}}"
        yield from _bounds(claim, case.bounds)
    else:
        yield f"Now case {_listed(list(map(str, case.forks)), 'or')} holds."


def proof_tex(certificate: Mapping[str, Any]) -> str:
    """A whole file with the theorem and its proof."""
    claim = certificate["claim"]
    cases = [line for case in cases_of(certificate) for line in _case(claim, case)]
    return latex.prose(_theorem(claim), _NOTATION, *cases, _CLOSING)
