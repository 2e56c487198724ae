"""Strings, SymPy's expressions, names and numbers."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import ugen

x, y, a = sp.symbols("x y a")


def roots(result):
    return sorted(result.real().round(9).tolist())


@pytest.mark.parametrize(
    "equations",
    [
        "x^2 + y^2 = 25; x - y = 1",
        ["x^2 + y^2 = 25  # a circle", "x - y = 1"],
        [x**2 + y**2 - 25, sp.Eq(x - y, 1)],
        [x**2 + y**2 - 25, "x - y = 1"],
        (own for own in [[sp.Poly(x**2 + y**2 - 25)], [x - y - 1, 0]]),
        np.array([x**2 + y**2 - 25, x - y - 1]),
        sp.Matrix([x**2 + y**2 - 25, x - y - 1]),
        sp.Eq(sp.Matrix([x**2 + y**2, x - y]), sp.Matrix([25, 1])),
        sp.Eq(x**2 + y**2, 25) & sp.Eq(x - y, 1),
        [sp.Determinant(sp.Matrix([[x, -y], [y, x]])) - 25, sp.Derivative(x**2 / 2, x) - y - 1],
    ],
)
def test_every_form_of_equations(equations):
    result = ugen.solve(equations)
    assert (result.variables, roots(result)) == (["x", "y"], [[-3, -4], [4, 3]])
    assert (result.solutions.dtype, result.real().dtype) == (np.complex128, np.float64)
    assert (result.complete, result.components) == (True, [])


@pytest.mark.parametrize(
    "name",
    [
        "lambda",
        "I",
        "i",
        "E",
        "Pi",
        "pi",
        "sin",
        "det",
        "x+1",
        "2",
        "x y",
        "x'",
        r"\alpha_{1}",
        "a#b",
        "$",
        "@1",
        "s1",
        "parameter",
        "function",
        "import",
        "symbols",
        "solve",
        "ring",
        "x[0, 1]",
        "Sin[1]",
        "θ̇",
        "x--y",
        "5%",
        "a;b",
    ],
)
def test_a_name_is_only_ever_a_name(name):
    odd = sp.Symbol(name)
    shared = odd + sp.I * y
    result = ugen.solve([sp.Eq(odd * shared + shared, 6 + 3 * sp.I * sp.pi), y - sp.pi], [odd, y])
    result.save("saved.json")
    for own in result, ugen.load("saved.json"):
        assert own.variables == own.system.variables == [name, "y"]
        assert own.select(where=odd > 1)[odd] == pytest.approx([2])
    assert ugen.Family(x**2 - odd, parameters=[odd]).solve({name: 4}, positive=True)[x] == pytest.approx([2])


def test_indexed_names_matrix_entries_and_functions_of_time_are_unknowns():
    z, matrix, q = sp.IndexedBase("z"), sp.MatrixSymbol("A", 1, 2), sp.Function("q")(a)
    result = ugen.solve([z[10] - 1, z[2] - 2, sp.Eq(matrix, sp.Matrix([[3, 4]])), q - 5, q.diff(a) - 6])
    assert result.variables == ["A[0,0]", "A[0,1]", "Derivative(q(a),a)", "q(a)", "z[2]", "z[10]"]
    assert roots(result) == [[3, 4, 6, 5, 2, 1]]
    assert len(ugen.solve([sp.Dummy("d") - 1, sp.Dummy("d") - 2]).variables) == 2


@pytest.mark.parametrize(
    "tenth", [0.1, np.float32(0.1), Fraction(1, 10), Decimal("0.1"), sp.Rational(1, 10), "1/10"]
)
def test_a_tenth_is_exact(tenth):
    assert ugen.solve("x^2 - x/5 + a^2", set={"a": tenth}).multiplicity.tolist() == [2]
    if not isinstance(tenth, str):
        assert ugen.solve(x**2 - 2 * sp.sympify(tenth) * x + Fraction(1, 100)).multiplicity.tolist() == [2]


def test_long_numbers_keep_their_digits():
    big = 10**40
    assert len(ugen.solve((x - big) * (x - big - 1))) == 2
    assert len(ugen.solve("(x - a)*(x - 1e40)", set={a: big + 1})) == 2
    assert len(ugen.solve((x - 1) * (x - a), set={a: Decimal("1." + "0" * 30 + "1")})) == 2
    assert len(ugen.solve((x - 1) * (x - sp.Float("1." + "0" * 30 + "1")))) == 2
    assert len(ugen.solve((x - 1) * (x - sp.Rational(10**5000 + 1, 3 * 10**5000)))) == 2
    assert len(ugen.Family("(x - a)*(x - 1e17)", parameters="a").solve([10**17 + 1])) == 2


def test_shared_subexpressions_stay_shared():
    expression = x
    for _ in range(200):
        expression = sp.Add(sp.Mul(a, expression, evaluate=False), expression, evaluate=False)
        hash(expression)
    with pytest.raises(ugen.InputError, match="a is neither"):
        ugen.System([expression], [x])
    assert len(str(ugen.System([expression], [x], [a]))) < 20_000


def test_quotients_roots_angles_and_constants():
    assert roots(ugen.solve(1 / x + x**-2 - 2)) == [[-0.5], [1]]
    assert roots(ugen.solve(sp.sqrt(x) - 3)) == [[9]]
    assert sorted(ugen.solve(sp.sin(x) - sp.S.Half)[x].real) == pytest.approx([np.pi / 6, 5 * np.pi / 6])
    value = sp.cbrt(-8) + sp.E + sp.GoldenRatio + sp.log(3, 2) + sp.atan(2)
    assert ugen.solve(x - value)[x] == pytest.approx([complex(value)])


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["x = 1", "y + * 2"], r"equation 2, column 5: .*\n    y \+ \* 2\n        \^"),
        ("x = 1\ny = )", "line 2, column 5"),
        ([x - 1, sp.exp(y) - 2], "equation 2: `exp` of an unknown"),
        ([x - 1, sp.gamma(y)], "equation 2: gamma is not among"),
        ([x**2 == 2], "sympy.Eq"),
        ([x > 0], "where="),
        ([x - sp.oo], "not a finite"),
        ([x - sp.Symbol("x", real=True) ** 2], "two different symbols"),
        ([sp.Symbol("a`b") - 1], "cannot be a name"),
        (sp.Poly(x**2 + 1, modulus=5), "modulo a prime"),
        ("`x^2 - 1`", "backquotes"),
        ("systems/katsura-8.txt", "file's name"),
        ([], "no equations"),
        ({"x": 1}, "not dict"),
        ("parameter a; x = a", "set="),
    ],
)
def test_bad_input_has_its_place_and_cause(equations, message):
    with pytest.raises(ugen.InputError, match=message) as caught:
        ugen.solve(equations)
    assert isinstance(caught.value, ValueError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_bad_options_are_named():
    for options, message in [
        ({"backend": "cuda"}, "'auto', 'cpu', 'gpu'"),
        ({"digits": 5000}, "digits must be from 1 to 1000"),
        ({"seed": -1}, "seed must"),
        ({"threads": "two"}, "whole number"),
        ({"where": "z > 0"}, "`z`"),
        ({"variables": ["y"]}, "`x` is not a variable"),
        ({"variables": ["x", "x"]}, "already in use"),
    ]:
        with pytest.raises(ugen.InputError, match=message):
            ugen.solve("x^2 = 2", **options)
    with pytest.raises(TypeError, match="did you mean 'no_presolve'"):
        ugen.solve("x^2 = 2", presolve=False)
    with pytest.raises(ugen.TooManyPathsError, match="max_paths"):
        ugen.solve(ugen.systems.katsura(12), max_paths=100)
    with pytest.raises(ugen.DeviceError):
        ugen.solve("x^2 = 2", backend="gpu", adapter="no such card")
    with pytest.raises(FileNotFoundError):
        ugen.solve(Path("missing.txt"))


def test_a_doubtful_reading_warns_at_the_callers_line():
    with pytest.warns(ugen.UgenWarning, match="imaginary unit") as caught:
        ugen.solve(["x^2 + 2j", "x - 1"])
    assert caught[0].filename == __file__


def test_groups_and_declarations():
    bilinear = ["x*y - 2", "x*y + x - 3"]
    assert ugen.count(ugen.System(bilinear, groups=[["x"], ["y"]])).bezout == 2
    assert ugen.solve(bilinear, "y x").variables == ["y", "x"]
    assert len(ugen.solve(ugen.System(x**2 - y**2, projective=[x, y]))) == 2
    assert roots(ugen.solve("parameter a; x = a", set={"a": 2})) == [[2]]
    with pytest.raises(ugen.InputError, match="says itself"):
        ugen.System("from sympy import *\nx = symbols('x')\nsolve([x - 1], [x])", ["x"])


def test_slips_in_a_call_are_not_passed_over():
    with pytest.raises(ugen.InputError, match="where="):
        ugen.solve([x - 1, y + 1], positive=[x])
    with pytest.raises(ugen.InputError, match="assumptions"):
        ugen.solve([sp.Eq(sp.Symbol("p", positive=True), -1), x - 1])
    with pytest.warns(ugen.UgenWarning, match="k_1 has a value but"):
        ugen.solve("x = k1*y, y = 1", set={"k_1": 2})
    assert len(ugen.solve([1, x - 1])) == len(ugen.solve(["1", "x - 1"])) == 0


def test_an_exponent_may_be_set():
    for equation in "x^a = 4", x**a - 4:
        assert roots(ugen.solve(equation, set={a: 2})) == [[-2], [2]]
    real = sp.Symbol("r", real=True)
    assert (real + 1).subs(ugen.solve(real - 2).dicts([real])[0]) == pytest.approx(3)
