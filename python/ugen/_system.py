"""Systems of equations."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from . import _native, _sympy
from ._errors import InputError, warn
from ._options import FilePath
from ._screen import counted
from ._source import Definition, Source
from ._values import Complexes, by_name, complexes, exact_text, flattened, is_path, names_of, table

# A `System`, a path, strings, or SymPy's expressions, equations and matrices, in any nesting.
Equations: TypeAlias = Any
# Strings or SymPy's symbols, in any nesting.
Names: TypeAlias = Any

_Groups: TypeAlias = list[tuple[bool, list[str]]]
_Values: TypeAlias = list[tuple[str, str]]
_Recipe: TypeAlias = tuple[str, _Groups, list[str], str | None, _Values]


class System:
    """Equations with exact coefficients, in named variables and parameters.

    Every function that takes equations builds one of these, so you need it only for variable groups,
    or to read the equations once for several calls.

    Args:
        equations: A string in any format that the command reads, a SymPy expression, `Eq` or matrix, or a
            list of those. An expression is set to zero.
        variables: The unknowns, in the order of a solution's coordinates. By default they are all names
            that are not parameters, sorted so that x2 comes before x10.
        parameters: Names that get their values later.
        groups: In place of `variables`, a list of groups of them, for a multihomogeneous start.
        projective: A list of groups that are each the coordinates of a projective space. They come after
            the affine variables.
        path_variable: The parameter that a homotopy moves along, for `track`.

    Integers, `Fraction`, `Decimal` and SymPy's numbers are exact. A float stands for its shortest decimal,
    so 0.1 is a tenth. A symbol's assumptions, such as `positive=True`, are not used.
    """

    def __init__(
        self,
        equations: Equations,
        variables: Names = None,
        parameters: Names = None,
        *,
        groups: Iterable[Names] = (),
        projective: Iterable[Names] = (),
        path_variable: Names = None,
    ) -> None:
        declared = [(False, names_of(variables))] if variables is not None else []
        declared += [(False, group) for group in _groups(groups)]
        declared += [(True, group) for group in _groups(projective)]
        given, time = names_of(parameters), next(iter(names_of(path_variable)), None)
        others, source = [*given, *filter(None, [time])], Source(equations)
        if source.symbols and not declared:
            declared = [(False, _all_variables(source, others))]
        names = [name for _, group in declared for name in group] + others
        if strays := sorted(set(source.symbols) - set(names), key=_sympy.natural_order):
            raise InputError(f"{', '.join(strays)} is neither among the variables nor among the parameters")
        self._native, text = source.read(lambda own: _native.System.parse(own, declared, given, time), names)
        self._recipe: _Recipe | None = (text, declared, given, time, [])

    @classmethod
    def _of(cls, native: _native.System, recipe: _Recipe | None = None) -> System:
        system = cls.__new__(cls)
        system._native, system._recipe = native, recipe
        return system

    @classmethod
    def read(cls, path: FilePath) -> System:
        """Reads a file: plain equations, another solver's input, a script without loops, or LaTeX."""
        return cls._of(_native.System.read(path))

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns, in the order of a solution's coordinates."""
        return self._native.variables()

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters, in the order of their values."""
        return self._native.parameters()

    @property
    def warnings(self) -> list[str]:
        """What to know about how the text was read."""
        return self._native.warnings()

    def with_values(self, values: Mapping[Any, Any]) -> System:
        """The system with exact values in place of some parameters. A value may be a string, as "1/3"."""
        texts = [(name, exact_text(value)) for name, value in by_name(values).items()]
        recipe = self._recipe and (*self._recipe[:4], self._recipe[4] + texts)
        return System._of(self._native.with_values(texts) if texts else self._native, recipe)

    def __len__(self) -> int:
        """The number of equations."""
        return self._native.equation_count()

    def __str__(self) -> str:
        """The system in the plain format, which the command reads."""
        return self._native.text()

    def __repr__(self) -> str:
        def listed(names: list[str]) -> str:
            return ", ".join(names if len(names) <= 8 else [*names[:4], "...", names[-1]])

        given = f"; parameters {listed(self.parameters)}" if self.parameters else ""
        return f"<ugen.System: {counted(len(self), 'equation')} in {listed(self.variables)}{given}>"

    def __getstate__(self) -> tuple[int, _Recipe]:
        return 1, self._recipe or (str(self), [], [], None, [])

    def __setstate__(self, state: tuple[int, _Recipe]) -> None:
        check_pickle(state[0])
        text, groups, parameters, time, values = self._recipe = state[1]
        native = _native.System.parse(text, groups, parameters, time)
        self._native = native.with_values(values) if values else native

    def _filter(self, options: Mapping[str, Any]) -> _native.Filter | None:
        where, positive = options.get("where"), bool(options.get("positive"))
        if where is None and not positive and not options.get("real"):
            return None
        conditions = [self._condition(own) for own in flattened([] if where is None else where)]
        chosen = _native.Filter(self._native, positive, conditions)
        warn(chosen.warnings())
        return chosen

    def _condition(self, condition: Any) -> str:
        if _sympy.is_expression(condition):
            return _sympy.condition_text(condition, self.variables + self.parameters)
        if not isinstance(condition, str):
            raise InputError(f"a condition is a string or a SymPy inequality, not {condition!r}")
        return condition

    def _points(self, points: Any) -> Complexes:
        """From a file, a result, or a table with a column for each variable."""
        if is_path(points):
            found, notices = self._native.read_points(points)
            warn(notices)
            return found
        if hasattr(points, "variables") and hasattr(points, "solutions"):
            points = dict(zip(points.variables, points.solutions.T, strict=True))
        return complexes(table(points, self.variables, "variable"))


def check_pickle(version: int) -> None:
    if version != 1:
        raise InputError(f"this pickle has format {version}, which needs a newer ugen")


def _groups(groups: Iterable[Names]) -> list[list[str]]:
    listed = [groups] if isinstance(groups, str) or _sympy.is_matrix(groups) else list(groups)
    if listed and all(
        _sympy.is_unknown(own) or (isinstance(own, str) and len(names_of(own)) == 1) for own in listed
    ):
        return [names_of(listed)]
    return [names_of(group) for group in listed]


def _all_variables(source: Source, parameters: list[str]) -> list[str]:
    names = set(source.symbols) - set(parameters)
    if not names and not source.has_text:
        raise InputError("the equations have no variables")
    if source.has_text:
        declarations = "".join(f"\nvariable_group `{name}`;" for name in names)
        texts, _ = source.read(
            lambda own: _native.System.parse(own + declarations, [], parameters, None), [], True
        )
        names.update(texts.variables())
    return sorted(names, key=_sympy.natural_order)


def as_system(
    equations: Equations,
    variables: Names = None,
    parameters: Names = None,
    values: Mapping[Any, Any] | None = None,
    path_variable: Names = None,
) -> System:
    """The names that have values are parameters too, unless the equations declare their own."""
    if isinstance(equations, System | os.PathLike):
        system = equations if isinstance(equations, System) else System.read(equations)
        system = system.with_values(values) if values else system
        for given, own, what in (
            (variables, system.variables, "variables"),
            (parameters, system.parameters, "parameters"),
        ):
            if given is not None and names_of(given) != own:
                raise InputError(f"this system has its {what} already: {', '.join(own) or 'none'}")
        return system
    if not values:
        return System(equations, variables, parameters, path_variable=path_variable)
    equations, given, named = list(flattened(equations)), names_of(parameters), by_name(values)
    further = [name for name in named if name not in given]
    try:
        system = System(equations, variables, given + further, path_variable=path_variable).with_values(named)
    except InputError as error:
        # The text may declare its own parameters, or need a value at once, as in an exponent.
        for own, later in (equations, named), (_substituted(equations, named), {}):
            with suppress(InputError):
                return System(own, variables, parameters, path_variable=path_variable).with_values(later)
        raise error from None
    text = system._recipe[0] if system._recipe else ""
    if len(system.variables) > len(system) and (unused := [name for name in further if name not in text]):
        warn(
            [
                f"{', '.join(unused)} has a value but is in no equation; the unknowns are {', '.join(system.variables)}"
            ]
        )
    return system


def _substituted(equations: list[Any], values: dict[str, Any]) -> list[Any]:
    """Each symbol's name is defined as its value before the equations use it."""
    return [Definition(name, exact_text(value)) for name, value in values.items()] + equations
