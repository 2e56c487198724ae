"""Systems with parameters."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import ugen

pytestmark = pytest.mark.filterwarnings("ignore:.*software adapter")

EQUATIONS = ["x^2 + y^2 = r", "x*y = p"]


@pytest.fixture
def family():
    return ugen.Family(EQUATIONS, parameters=["r", "p"])


def test_a_sweep_is_padded_with_nan(backend):
    rows = ugen.Family(EQUATIONS, parameters=["r", "p"], backend=backend).sweep(
        np.array([[5, 2], [4, 2], [5, 3]])
    )
    assert (rows.solutions.shape, rows.solutions.dtype, rows.complete) == ((3, 4, 2), np.complex128, True)
    assert rows.status.tolist() == ["regular", "degenerate", "regular"]
    assert (rows.counts.tolist(), rows.real_counts.tolist()) == ([4, 2, 4], [4, 2, 0])
    assert np.isnan(rows.solutions[1, 2:]).all() and np.isnan(rows.real()[2]).all()
    assert (rows["x"] * rows["y"])[[0, 2]] == pytest.approx(np.array([[2] * 4, [3] * 4]))
    assert rows[-2].multiplicity.tolist() == [2, 2]


@pytest.mark.parametrize(
    "values",
    [
        [(5, 2), (Fraction(5), "6/2")],
        np.array([[5, 5], [2, 3]], dtype=np.float32).T,
        {"p": [2, 3], "r": 5},
        [{"p": 2, "r": 5}, {"r": 5, "p": 3}],
        pd.DataFrame({"p": [2, 3], "name": ["a", "b"], "r": [5.0, 5.0]}),
        ([5, p] for p in (2, 3)),
    ],
)
def test_every_form_of_values(family, values):
    rows = family.sweep(values)
    assert (rows.values.tolist(), rows.real_counts.tolist()) == ([[5, 2], [5, 3]], [4, 0])


def test_labels_follow_their_rows(family, command):
    table = pd.DataFrame({"name": ["a", "b"], "r": [5, 5], "p": [3, 2]})
    found = family.sweep(table, where="x > y, y > 0").to_dataframe()
    assert found[["row", "name", "x", "y"]].round(9).values.tolist() == [[1, "b", 2, 1]]
    table.to_csv("values.csv", index=False)
    Path("family.txt").write_text(str(family.system))
    command("sweep", "family.txt", "values.csv", "--output", "theirs.jsonl")
    with pytest.warns(ugen.UgenWarning, match="labels"):
        own = family.sweep("values.csv")
    theirs = ugen.load("theirs.jsonl")
    assert own.labels == theirs.labels == {"name": ["a", "b"]}
    assert own.real_counts.tolist() == theirs.real_counts.tolist() == [0, 4]
    family.sweep(table).save("own.csv")
    assert pd.read_csv("own.csv")["name"].tolist() == ["a"] * 4 + ["b"] * 4
    assert json.loads(own.to_json().splitlines()[1])["line"] == 3


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[5, 2], [np.nan, 1]], "row 1, parameter r: .*not finite"),
        ([[5, 2], [1, "two"]], "row 1, parameter p"),
        ([[5, None]], "row 0, parameter p: None is not a number"),
        ([[5, 1e-310]], "row 0, parameter p: .*limits"),
        ([[5, 2], [1]], "one length"),
        (np.zeros((2, 3)), r"\(rows, 2\)"),
        ({"r": [1]}, "no value for the parameter p"),
    ],
)
def test_bad_values_are_refused_before_any_work(family, values, message):
    with pytest.raises(ugen.InputError, match=message):
        family.sweep(values)


def test_no_rows(family):
    rows = family.sweep(np.empty((0, 2)))
    assert (len(rows), rows.complete, repr(rows)[:6], len(rows.to_dataframe())) == (0, True, "0 rows", 0)


def test_calls_of_very_different_sizes(family):
    for size in 1, 1e-30, 1e12, 1e-3, 1e40, 1e-60, 1:
        row = family.solve({"r": 5 * size**2, "p": 2 * size**2}, positive=True)
        assert sorted(row["x"].real / size) == pytest.approx([1, 2])


def test_a_row_without_a_value_is_incomplete():
    with pytest.warns(ugen.IncompleteWarning, match="1 row may lack solutions, first row 1"):
        rows = ugen.sweep("x^2 = log(a)", {"a": [2, 0, 4]})
    assert (rows.counts.tolist(), list(rows.reasons), rows.complete) == ([2, 0, 2], [1], False)


def test_the_generic_solution_is_kept_and_handed_on(family, command):
    assert family.generic is family.generic and len(family.generic) == 4
    assert ugen.certify(family.generic).distinct == 4
    copy = pickle.loads(pickle.dumps(family))
    assert copy.generic.parameters == family.generic.parameters and len(copy.solve([5, 2]).real()) == 4
    Path("family.txt").write_text(str(family.system))
    command("monodromy", "family.txt", "--output", "generic.json")
    assert len(ugen.Family(Path("family.txt"), generic="generic.json").solve([5, 2]).real()) == 4
    with pytest.raises(ugen.InputError, match="another system"):
        ugen.Family("x^2 = r + p", parameters="r p", generic=family.generic)


def test_monodromy_from_a_known_solution():
    generic = ugen.monodromy(
        EQUATIONS, parameters="r, p", start=[2, 1], start_values={"r": 5, "p": 2}, target=4
    )
    assert (len(generic), generic.stopped, generic.basis) == (4, "target", "target")


def test_plots_of_a_sweep():
    rows = ugen.sweep("x^3 - x = a", {"a": np.linspace(-1, 1, 21)})
    assert "x against a" in rows.plot("a", "x").svg and "real solutions" in rows.plot().svg
    assert "11 more" in repr(rows) and "<th>a</th>" in rows._repr_html_()


def test_monodromy_with_symmetries():
    x, y = sp.symbols("x y")
    generic = ugen.monodromy(EQUATIONS, parameters="r p", symmetry=[{x: -x, y: -y}, "x=y, y=x"], target=4)
    assert ugen.certify(generic).distinct == 4
    with pytest.raises(ugen.InputError, match="no symmetry"):
        ugen.monodromy(EQUATIONS, parameters="r p", symmetry={"x": "-x"})


def test_names_count_in_every_container():
    family, table = ugen.Family(["x = a", "y = b"], parameters="a b"), pd.DataFrame({"b": [1], "a": [2]})
    for values in table, table.iloc[0], next(table.itertuples()), table.to_records(), table.to_records()[0]:
        assert family.solve(values).real().tolist() == family.sweep(values).real()[0].tolist() == [[2, 1]]
    assert family.sweep(table.itertuples()).values.tolist() == [[2, 1]]
    for values, message in [
        (pd.DataFrame([[1, 2, 3]], columns=["a", "b", "a"]), "given twice"),
        (pd.DataFrame([[1, 2]]), "names given are 0, 1"),
        (np.ma.array([[1.0, 2.0]], mask=[[0, 1]]), "parameter b"),
    ]:
        for call in family.solve, family.sweep:
            with pytest.raises(ugen.InputError, match=message):
                call(values)


def test_a_label_gives_way_to_a_variable_and_follows_a_mask():
    table = pd.DataFrame({"a": [1, -1], "x": [98, 99]}, index=["p", "q"])
    rows = ugen.Family("x^2 = a", parameters="a").sweep(table)
    found = rows[rows.real_counts > 0].to_dataframe()
    assert sorted(found[["index", "x", "x_"]].round(9).values.tolist()) == [["p", -1, 98], ["p", 1, 98]]


def test_values_with_a_curve_of_solutions_get_a_warning():
    with pytest.warns(ugen.UgenWarning, match="a curve or a larger set"):
        assert ugen.Family("a*x = b", parameters="a b").solve([0, 0], real=True).status == "degenerate"
