"""Files in format 1 must open and pass for ever. Add to the fixtures, and never edit one."""

import json
from pathlib import Path

import pytest

import symctl as sc
from symctl.checking.certificates import certificate_kinds

FIXTURES = Path(__file__).parent / "fixtures" / "format1"
CERTIFICATES = sorted(FIXTURES.glob("certificates/*.json"))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("problems/*.toml")), ids=lambda x: x.stem)
def test_a_problem_file_passes(path):
    outcome = sc.check(path)
    assert outcome.passed, str(outcome)


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda x: x.stem)
def test_a_certificate_verifies(path):
    assert sc.verify(path)


def test_every_kind_of_certificate_is_frozen():
    frozen = {json.loads(path.read_text("utf-8"))["kind"] for path in CERTIFICATES}
    assert frozen == set(certificate_kinds())
