"""Saving and reading certificates."""

import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symctl as sc
from symctl.checking.certificate import sealed, verify_text
from symctl.core import limits
from tests.support.certificates import SAMPLES, changed, document, places

HIDDEN = "A = [-1, 0; 0, 2]; B = [1; 0]; C = [1, 1]"
WIDE = "[1/(s+1), s, 0; 1/(s+1), s, 0]"


@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        ("smith", ["[s^3+1; s^2+1]"]),
        ("smith", ["[0, 0]"]),
        ("smith", [sympy.zeros(0, 2)]),
        ("smith", ["[x + j, exp(1); 0, x]"]),
        ("smith", [sympy.Matrix([[sc.s + sympy.Symbol("Ts"), sympy.Symbol("E")]])]),
        ("smith", [[[sc.s + sympy.Integer(10) ** 5000]]]),
        ("smith_mcmillan", [WIDE]),
        ("poles", [WIDE]),
        ("poles", [HIDDEN]),
        ("poles", ["3"]),
        ("zeros", [HIDDEN]),
        ("modes", [HIDDEN]),
        ("fixed_modes", ["[1/(s+1), k/(s-1); 0, 1/(s+2)]"]),
        ("routh", ["5"]),
        ("routh", [[1, 1, 12, 22, 39, 59, 48, 38, 20]]),
        ("routh", ["s^3 + sqrt(2)s"]),
        ("routh", ["s^2/a + b s + 1"]),
        ("routh", ["(z+1)(2z-1)", True]),
        ("routh", ["[1/(s+1), 1/(s-1); 0, 1/(s+1)]"]),
        ("stability_set", ["k s^2 + s + 1/(k-3)"]),
        ("stability_set", ["s^2 + k"]),
        ("stability_set", ["s + k^2"]),
        ("stability_set", ["[0, 1; -k, 1/(k+2)]", None, True]),
        ("stability_set", ["[1/(k s+k), 1/(s+k+1)]"]),
        ("gain_set", ["[s-1, s; -6, s-2] / (1.25(s+1)(s+2))"]),
        ("gain_set", ["(2s-1)/(s+3)"]),
        ("gain_set", ["s^2/(s+3)"]),
        ("gain_set", [HIDDEN]),
        ("gain_set", ["1/(z(z-1/2)), dt=1"]),
        ("analyze", ["s^2 + j s + 1"]),
        ("analyze", ["s^2 + a s + b"]),
        ("analyze", ["[1, 2; 3, 4]"]),
        ("analyze", ["[1, 2; 3, 4; 5, 6]"]),
        ("analyze", ["[s+k, 1; 0, s+1]"]),
        ("analyze", [WIDE]),
        ("analyze", ["1/(2z+1), dt=1"]),
        ("analyze", [HIDDEN]),
    ],
)
def test_round_trip(call, arguments, tmp_path):
    sc.save(getattr(sc, call)(*arguments), path := tmp_path / "proof.json")
    assert sc.verify(path)
    assert list(tmp_path.iterdir()) == [path]


def test_a_region_and_assumptions_are_part_of_the_input(tmp_path):
    found = sc.stability_set("z^2 + k", dt=True, radius="1/2", assume="k >= 0")
    sc.save(found, path := tmp_path / "proof.json")
    written = json.loads(path.read_text())
    assert written["answer"] == {
        "intervals": [{"lower": "0", "upper": "1/4", "closed": [True, False]}]
    }
    for key in ("radius", "within"):
        assert not verify_text(json.dumps(sealed(changed(written, ("input", key)))))


def test_transforms_that_are_not_unimodular_prove_nothing():
    for P, V in (([["s"]], [["1"]]), ([["s", "0"]], [["1", "0"], ["0", "1"]])):
        forged = {**document("smith"), "input": {"P": P}, "answer": {"invariants": ["s^2"]}}
        forged["witness"] = {"U": [["s"]], "V": V}
        assert verify_text(json.dumps(sealed(forged))).failures == ("U and V are unimodular",)


def test_a_realisation_that_is_not_minimal_proves_nothing():
    forged = {**document("poles"), "input": {"system": [["1/s"]]}, "answer": {"polynomial": "s^2"}}
    forged["witness"] = {"A": [["0", "0"], ["0", "0"]], "B": [["1"], ["0"]], "C": [["1", "0"]]}
    (failure,) = verify_text(json.dumps(sealed(forged))).failures
    assert "controllable" in failure


@pytest.mark.parametrize(
    "make",
    [
        lambda: 3,
        lambda: sc.tf("1/s"),
        lambda: sc.crosscheck("1/s", poles=[0]),
        lambda: sc.poles("1/(s+1)", tol=1e-3),
    ],
)
def test_a_result_without_a_proof_is_refused_and_nothing_is_written(make, tmp_path):
    (path := tmp_path / "kept.json").write_text("kept")
    with pytest.raises(sc.InputError, match="no certificate"):
        sc.save(make(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["kept"]


def test_a_corrupted_result_is_not_saved(tmp_path):
    form = sc.smith("[s, 1; 0, s]")
    form.__dict__["U"] = form.U * 2
    with pytest.raises(sc.InputError, match="would not verify"):
        sc.save(form, tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ("[1]", "not a certificate"),
        ('{"symctl": "certificate", "format": 2}', "format 1 only"),
        ('{"symctl": "certificate", "format": 1, "kind": []}', "kind"),
        ('{"symctl": "certificate", "format": 1, "format": 1}', "twice"),
        ('{"format": ' + "9" * 5000 + "}", "not valid JSON"),
    ],
)
def test_other_files_are_input_errors(text, message, tmp_path):
    (path := tmp_path / "other.json").write_text(text)
    with pytest.raises(sc.InputError, match=message):
        sc.verify(path)


@pytest.mark.parametrize(
    "P",
    [
        [["(s+1)^1000000000"]],
        [["9^9^9^9"]],
        [["1"] * (limits.DIMENSION + 1)],
        {"rows": 10**12, "columns": 0},
        json.loads("[" * 250 + "]" * 250),
    ],
)
def test_input_past_the_limits_is_refused(P):
    with pytest.raises(sc.LimitError):
        verify_text(json.dumps({**document("smith"), "input": {"P": P}}))


def test_deep_nesting_is_refused():
    with pytest.raises(sc.LimitError):
        verify_text("[" * 100_000)


JSON = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.integers(-2, 4),
        st.floats(),
        st.text(max_size=3),
        st.sampled_from(["0", "1", "-1", "s", "k", "1/s", "j", "1/0", "[1, 2]", "sqrt(2)"]),
    ),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["A", "rows"]), inner)
    ),
    max_leaves=4,
)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=6)
@given(data=st.data())
def test_only_symctl_errors_escape_from_a_damaged_certificate(name, data):
    original = document(name)
    path, _ = data.draw(st.sampled_from(list(places(original))))
    damaged = changed(original, path, data.draw(JSON | st.just(...)))
    try:
        outcome = verify_text(json.dumps(damaged))
    except sc.SymctlError as error:
        assert str(error)
    else:
        assert bool(outcome) == (json.dumps(damaged) == json.dumps(original))


def test_a_certificate_too_large_to_verify_is_not_written(tmp_path, monkeypatch):
    path = tmp_path / "kept.json"
    path.write_text("kept")
    monkeypatch.setattr(limits, "BYTES", 100)
    with pytest.raises(sc.LimitError, match="not written, as verify would refuse it"):
        sc.save(sc.smith("[s, 1; 0, s]"), path)
    assert path.read_text() == "kept"


@pytest.mark.parametrize("diagonal", [[], ["1/(s^7 + 1)", "1"], ["1/(s^7 + 1)", "0"], ["1"]])
def test_minors_take_the_place_of_long_transforms(tmp_path, diagonal):
    sc.save(sc.analyze("[1, s; s, s^2; 0, 0]/(s^7 + 1)"), tmp_path / "analysis.json")
    written = json.loads((tmp_path / "analysis.json").read_text())
    assert written["witness"] == {}
    outcome = verify_text(json.dumps(sealed(changed(written, ("answer", "diagonal"), diagonal))))
    assert "minors" in str(outcome.failures) or "zero" in str(outcome.failures)
