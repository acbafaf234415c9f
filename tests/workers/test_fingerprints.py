import os

from tests.workers.platforms import python

PROGRAM = """\
import attrs
from ctp_spec.provenance.digests import definition_digest
from ctpcore import Guarantee, algorithm

@attrs.frozen
class Plan:
    path: object

@algorithm("mine", Guarantee("k + a + b + c", "k + a + b + c"))
def mine(view, a=1, b=1, c=1):
    yield Plan(view)

print(definition_digest(mine))
"""


def test_a_fingerprint_does_not_follow_the_hash_seed():
    runs = [python("-c", PROGRAM, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123"]
    assert [run.stderr for run in runs] == [""] * 3
    assert len({run.stdout for run in runs}) == 1
