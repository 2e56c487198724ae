"""What comes back, and how it is shown, saved and pickled."""

import json
import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

import ugen

pytestmark = pytest.mark.filterwarnings("ignore:.*software adapter")

CIRCLE = ["x^2 + y^2 = 25", "x - y = 1"]
COUNTS = [[9, 4, 2], [4, 7, 1], [2, 1, 5]]


def test_katsura_on_both_backends(backend):
    result = ugen.solve(ugen.systems.katsura(8), backend=backend, certify=True)
    assert (result.solutions.shape, len(result.real()), result.basis) == ((256, 9), 84, "bound")
    assert (result.backend.name, result.backend.device_steps > 0) == (backend, backend == "gpu")
    assert (result.certificate.distinct, result.certificate.real, result.certificate.complete) == (
        256,
        84,
        True,
    )


def test_the_command_gives_the_same_json(command):
    own = json.loads(ugen.solve(CIRCLE, seed=3, certify=True).to_json())
    theirs = json.loads(command("solve", "-e", "; ".join(CIRCLE), "--seed", "3", "--certify", "--json"))
    for fields in own, theirs:
        del fields["seconds"], fields["stages"]
    assert own == theirs
    ugen.solve(CIRCLE).save("result.json")
    assert "2 of 2 points certified" in command("certify", "result.json")
    command("solve", "-e", "x +", status=2)


def test_digits_are_mpmaths_numbers():
    result = ugen.solve("(x^2 - 2)^2", digits=60, positive=True)
    with mpmath.workdps(70):
        assert abs(result.precise[0, 0] - mpmath.sqrt(2)) < mpmath.mpf("1e-59")
    assert isinstance(result.real(precise=True)[0, 0], mpmath.mpf)
    assert (result.singular.tolist(), result.multiplicity.tolist()) == ([True], [2])


def test_views_of_the_solutions():
    result = ugen.solve(CIRCLE, where=sp.Symbol("x") > 0)
    assert result.dicts() == [pytest.approx({"x": 4, "y": 3})]
    assert np.asarray(result).shape == (1, 2)
    assert result["y"] == pytest.approx([3]) and result[0] == pytest.approx([4, 3])
    assert result.to_dataframe()["x"].dtype == np.float64
    assert len(result.omitted) == 2
    empty = ugen.solve(["x = 1", "x = 1.0001"])
    assert (empty.solutions.shape, empty.real().shape, empty.near_misses.shape) == ((0, 1), (0, 1), (1, 1))


def test_printing_fits_the_terminal_and_a_notebook(monkeypatch):
    monkeypatch.setenv("COLUMNS", "72")
    result = ugen.solve(ugen.systems.katsura(6))
    text = repr(result)
    assert text.startswith("64 isolated solutions: 32 real") and "54 more" in text
    assert max(map(len, text.splitlines())) <= 72
    assert "54 more" not in result.summary(all=True)
    html = ugen.solve(sp.Symbol("<b>") - 1)._repr_html_()
    assert "&lt;b&gt;" in html and "<td>1</td>" in html


def test_plots():
    result = ugen.solve(CIRCLE)
    assert result.plot()._repr_svg_().startswith("<svg")
    result.plot("x", "y").save("plane.svg")
    assert "2 real solutions: y against x" in Path("plane.svg").read_text()
    with pytest.raises(ugen.InputError, match="axes"):
        result.plot("x", "z")


def test_an_incomplete_result_is_returned_with_a_warning():
    with pytest.warns(ugen.IncompleteWarning, match="stalled"):
        generic = ugen.monodromy("x^3 - a", parameters="a", no_trace_test=True)
    assert len(generic) == 3 and not generic.complete and "INCOMPLETE" in repr(generic)


def test_curves_and_surfaces():
    result = ugen.decompose(["z*(x^2 + y^2 - 1)", "z*(z - 1)"])
    plane, circle = result.components
    assert (circle.dimension, circle.degree, circle.irreducible) == (1, 2, True)
    assert circle.slices[:, :1] + circle.slices[:, 1:] @ circle.points.T == pytest.approx(0, abs=1e-10)
    samples = ugen.sample(result, 3, component=circle)
    assert samples["x"] ** 2 + samples["y"] ** 2 == pytest.approx(1) and samples.component.tolist() == [1] * 3
    assert ugen.member(result, samples).components == [[1]] * 3
    assert ugen.member(result, [5, 5, 0]) and not ugen.member(result, {"x": 5, "y": 5, "z": 1})
    cut = ugen.intersect(result, sp.Symbol("x") - sp.Rational(3, 5), positive=True)
    assert cut.real() == pytest.approx(np.array([[0.6, 0.8, 1]]))
    assert [own.dimension for own in cut.components] == [plane.dimension - 1]
    with pytest.raises(ugen.InputError, match="`w`"):
        ugen.intersect(result, "w = 1")


def test_certifying_points_from_anywhere():
    assert ugen.certify(CIRCLE, [[4, 3], [-3, -4]]).complete
    with pytest.warns(ugen.IncompleteWarning, match="point 2"):
        certificate = ugen.certify(CIRCLE, [[4, 3], [1, 1]])
    assert [point.verdict for point in certificate.points] == ["certified", "not-a-root"]
    with pytest.raises(ugen.InputError):
        ugen.certify(CIRCLE, [[np.nan, 3]])


def test_likelihood_reuses_its_generic_solution():
    first = ugen.mle(COUNTS, 2)
    assert (first.critical, np.linalg.matrix_rank(first.estimate, 1e-9)) == (6, 2)
    assert ugen.mle(COUNTS, 2, generic=first.generic_solution).estimate == pytest.approx(first.estimate)
    with pytest.raises(ugen.InputError, match="symmetric"):
        ugen.mle([[1, 2], [3, 4]], 1)


def curve():
    return ugen.solve("x^2 + y^2 = 1")


EVERY_KIND = {
    "result": lambda: ugen.solve(CIRCLE, digits=30, certify=True),
    "curve": curve,
    "generic": lambda: ugen.monodromy("x^2 - a", parameters="a"),
    "tracked": lambda: ugen.track("x^2 - 4*t - 9*(1 - t)", [2, -2], path_variable="t"),
    "sweep": lambda: ugen.sweep("x^2 = a*b", {"b": [1, 0, -1], "a": 2}),
    "certificate": lambda: ugen.certify(ugen.solve(CIRCLE)),
    "counts": lambda: ugen.count(CIRCLE),
    "estimate": lambda: ugen.mle(COUNTS, 2),
    "samples": lambda: ugen.sample(curve(), 2),
    "memberships": lambda: ugen.member(curve(), [[1, 0], [1, 1]]),
}


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_saving_and_pickling_lose_nothing(kind):
    made = EVERY_KIND[kind]()
    made.save("saved.json")
    Path("wide.json").write_text(made.to_json(), encoding="utf-16")
    for copy in ugen.load("saved.json"), ugen.load("wide.json"), pickle.loads(pickle.dumps(made)):
        assert type(copy) is type(made)
        assert list(map(json.loads, copy.to_json().splitlines())) == list(
            map(json.loads, made.to_json().splitlines())
        )
    assert repr(copy) == repr(made)


def test_files_and_pickles_of_earlier_releases_open(root):
    samples = root / "tests" / "samples"
    assert isinstance(ugen.load(samples / "generic-format-1.json"), ugen.GenericSolution)
    assert all(ugen.load(path) is not None for path in samples.glob("*.json") if "bench" not in path.name)
    system, family, result, rows, row = pickle.loads((samples / "python-format-1.pickle").read_bytes())
    assert ugen.solve(system, positive=True).real() == pytest.approx(2**0.25)
    assert family.solve([9], positive=True).real() == pytest.approx(3)
    assert (len(result), rows.real_counts.tolist(), rows.labels["name"][1], len(row)) == (2, [2, 0], "b", 2)


def test_damaged_files_are_refused():
    text = ugen.solve(CIRCLE).to_json()
    for damaged, message in [
        (text[:-20], "cut off"),
        (text.replace('"format":1', '"format":2'), "newer ugen"),
        (text.replace('["x","y"]', '["x"]'), "damaged"),
        ("[1, 2]", "not JSON that ugen saved"),
        ('{"certified": 1}', "not a saved Certificate"),
    ]:
        Path("damaged.json").write_text(damaged)
        with pytest.raises(ugen.InputError, match=f"damaged.json.*{message}"):
            ugen.load("damaged.json")


@pytest.mark.parametrize("ending", ["csv", "npy", "phc", "bertini"])
def test_other_formats_are_written_and_read_as_points(ending):
    result = ugen.solve(CIRCLE)
    result.save(f"points.{ending}")
    assert ugen.member(result, f"points.{ending}").isolated.tolist() == [True, True]
