import sys

import pytest

from tests.benchmarks import inputs
from tests.benchmarks.measuring import DisagreementError, measure, require_agreement


def test_answers_are_compared_across_processes():
    def run(tool, data):
        return measure(sys.executable, tool, "transforms", data, repeats=1, limit=120)

    own, peer = (run(tool, inputs.planted(2, (1, 1))) for tool in ("symctl", "sympy"))
    require_agreement("same input", {"symctl": own, "sympy": peer})
    assert own.answer[0] == ["3", "1", "1"]
    other = run("symctl", inputs.dense(2, 2, 1))
    with pytest.raises(DisagreementError):
        require_agreement("other input", {"symctl": other, "sympy": peer})
