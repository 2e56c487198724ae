"""Writes SymPy's expressions in ugen's plain format. SymPy is imported only by those who use it.

Every name goes between backquotes, where it is read as a name and as nothing else. An expression that
occurs twice becomes a definition, so the text is as long as the graph and not as the tree.
"""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ._errors import InputError

_FUNCTIONS = {
    *("sin", "cos", "tan", "cot", "sec", "csc", "exp", "log", "Abs"),
    *("asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
}
# Deeper brackets become a definition too, which keeps the text within the reader's limit.
_DEPTH = 32


def is_expression(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def is_matrix(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.MatrixBase | sympy.MatrixExpr | sympy.NDimArray)


def entries(matrix: Any) -> Any:
    return (matrix if hasattr(matrix, "tolist") else matrix.as_explicit()).tolist()


def is_unknown(value: Any) -> bool:
    """A symbol, or what stands for one: x[1], A[0, 1], q(t), or a derivative of q(t)."""
    if not is_expression(value):
        return False
    sympy = sys.modules["sympy"]
    if isinstance(value, sympy.Derivative):
        return isinstance(value.expr, sympy.core.function.AppliedUndef)
    if isinstance(value, sympy.matrices.expressions.matexpr.MatrixElement):
        return isinstance(value.parent, sympy.MatrixSymbol)
    return isinstance(value, sympy.Symbol | sympy.Indexed | sympy.core.function.AppliedUndef)


def name_of(unknown: Any) -> str:
    sympy = sys.modules["sympy"]
    if isinstance(unknown, sympy.Dummy):
        return f"_{unknown.name}_{unknown.dummy_index}"
    return str(unknown.name) if isinstance(unknown, sympy.Symbol) else str(unknown).replace(" ", "")


def natural_order(name: str) -> list[Any]:
    """x2 comes before x10."""
    return [int(piece) if k % 2 else piece for k, piece in enumerate(re.split(r"(\d+)", name))]


def fraction_text(numerator: int, denominator: int) -> str:
    # `str` refuses integers that are still within ugen's limit.
    from decimal import Decimal

    return f"{Decimal(numerator)}" if denominator == 1 else f"{Decimal(numerator)}/{Decimal(denominator)}"


def long_float_text(parts: tuple[int, int, int, int], bits: int | None = None) -> str:
    """The shortest decimal that rounds to one of mpmath's floats."""
    from mpmath import libmp

    if parts in (libmp.finf, libmp.fninf, libmp.fnan):
        raise InputError(f"{libmp.to_str(parts, 5)} is not a finite number")
    bits = bits or max(parts[3], 53)
    texts = [libmp.to_str(parts, libmp.prec_to_dps(bits) + more) for more in range(4)]
    return str(next((text for text in texts if libmp.from_str(text, bits, "n") == parts), texts[-1]))


def sides(equation: Any) -> Iterator[tuple[Any, ...]]:
    """For each scalar equation, the expression that is zero or the two that are equal."""
    from ._values import flattened

    sympy = sys.modules["sympy"]
    if isinstance(equation, sympy.And):
        for part in equation.args:
            yield from sides(part)
    elif isinstance(equation, sympy.Eq):
        left, right = equation.args
        if is_matrix(left) != is_matrix(right) or (is_matrix(left) and left.shape != right.shape):
            raise InputError("the two sides are not of one shape")
        yield from zip(flattened(left), flattened(right), strict=True)
    elif isinstance(equation, sympy.logic.boolalg.BooleanAtom):
        if not equation:
            raise InputError(
                "SymPy has found it false, perhaps by a symbol's assumptions: write a - b for Eq(a, b)"
            )
        yield (sympy.S.Zero,)
    elif isinstance(equation, sympy.core.relational.Relational):
        raise InputError("an inequality is no equation: give it as `where=`")
    else:
        yield (equation,)


def constant_text(value: Any) -> str:
    writer = Writer(may_define=False)
    writer.visit(value)
    if writer.unknowns:
        raise InputError(f"{value} is not a number")
    return writer.text(value, set(), [])


def condition_text(condition: Any, names: Iterable[str]) -> str:
    sympy = sys.modules["sympy"]
    if isinstance(condition, sympy.And):
        return ", ".join(condition_text(part, names) for part in condition.args)
    if isinstance(condition, sympy.logic.boolalg.BooleanAtom):
        raise InputError(
            "SymPy has decided this condition from its symbols' assumptions: give it as a string"
        )
    if not isinstance(condition, sympy.core.relational.Relational):
        raise InputError(f"the condition {condition} is not a comparison")
    return f" {condition.rel_op} ".join(inline_text(side, names) for side in condition.args)


def inline_text(expression: Any, names: Iterable[str]) -> str:
    writer = Writer(may_define=False)
    writer.visit(expression)
    return writer.text(expression, set(names), [])


class Writer:
    """All expressions are visited first, and then written. Nothing recurses, and nodes go by identity."""

    def __init__(self, may_define: bool = True) -> None:
        self.unknowns: dict[str, Any] = {}
        self._may_define = may_define
        self._uses: Counter[int] = Counter()
        self._operands: dict[int, tuple[Any, tuple[Any, ...]]] = {}
        self._written: dict[int, tuple[str, int]] = {}

    def visit(self, root: Any) -> None:
        stack = [root]
        while stack:
            node = stack.pop()
            self._uses[id(node)] += 1
            if id(node) not in self._operands:
                self._operands[id(node)] = node, self._operands_of(node)
                stack.extend(self._operands[id(node)][1])

    def text(self, root: Any, taken: set[str], definitions: list[str]) -> str:
        """`taken` has all the system's names. What must be defined first is added to `definitions`."""
        stack = [root]
        while stack:
            node = stack.pop()
            if id(node) in self._written:
                continue
            operands = self._operands[id(node)][1]
            if waiting := [operand for operand in operands if id(operand) not in self._written]:
                stack += [node, *waiting]
                continue
            parts = [self._written[id(operand)] for operand in operands]
            text = _joined(node, [part[0] for part in parts], taken)
            depth = max((part[1] + 1 for part in parts), default=0)
            if self._may_define and operands and (self._uses[id(node)] > 1 or depth > _DEPTH):
                name = f"@{len(self._written)}"
                while name in taken:
                    name += "@"
                definitions.append(f"`{name}` := {text}")
                text, depth = f"`{name}`", 0
            self._written[id(node)] = text, depth
        return self._written[id(root)][0]

    def _operands_of(self, node: Any) -> tuple[Any, ...]:
        sympy = sys.modules["sympy"]
        if is_matrix(node):
            raise InputError("a matrix stands where a number must")
        if node.is_Add or node.is_Mul or node.is_Pow or _is_function(node):
            return tuple(node.args)
        if node.is_Rational or node.is_Float or any(node is own for own in (sympy.I, sympy.pi, sympy.E)):
            return ()
        if is_unknown(node):
            name = name_of(node)
            if self.unknowns.setdefault(name, node) != node:
                raise InputError(
                    f"two different symbols are named {name}; they may differ in their assumptions"
                )
            return ()
        return (_worked_out(node),)


def _is_function(node: Any) -> bool:
    name = type(node).__name__
    return name in _FUNCTIONS and type(node) is getattr(sys.modules["sympy"], name) and len(node.args) == 1


def _worked_out(node: Any) -> Any:
    """The same in terms that ugen has."""
    sympy = sys.modules["sympy"]
    if isinstance(node, sympy.Poly):
        if not node.domain.is_FiniteField:
            return node.as_expr()
        raise InputError("ugen solves over the complex numbers, and not modulo a prime")
    if isinstance(node, sympy.Determinant | sympy.Trace):
        matrix = sympy.Matrix(entries(node.arg))
        return matrix.trace() if isinstance(node, sympy.Trace) else matrix.det(method="berkowitz")
    if node.is_Number or node is sympy.zoo:
        raise InputError(f"{node} is not a finite number")
    other = node.rewrite(sympy.sqrt) if node.is_NumberSymbol else node.doit(deep=False)
    if type(other) is type(node) or not isinstance(other, sympy.Expr):
        raise InputError(f"{type(node).__name__} is not among the functions that ugen takes")
    return other


def _joined(node: Any, parts: list[str], taken: set[str]) -> str:
    sympy = sys.modules["sympy"]
    if node.is_Add or node.is_Mul:
        return "(" + (" + " if node.is_Add else "*").join(parts) + ")"
    if node.is_Pow:
        base, exponent = node.args
        # ugen refuses to guess which root of a negative number is meant. SymPy means the principal one.
        if not (exponent.is_Integer or exponent is sympy.S.Half) and _is_negative_number(base):
            return f"exp({parts[1]}*log({parts[0]}))"
        return f"({parts[0]}^{parts[1]})"
    if _is_function(node):
        return f"{type(node).__name__.lower()}({parts[0]})"
    if parts:
        return parts[0]
    if node.is_Rational:
        return f"({fraction_text(node.p, node.q)})"
    if node.is_Float:
        return f"({long_float_text(node._mpf_, node._prec)})"
    if node is sympy.I:
        return "((-1)^(1/2))" if "I" in taken else "I"
    if node is sympy.pi:
        return "acos(-1)" if "Pi" in taken else "Pi"
    return "exp(1)" if node is sympy.E else f"`{name_of(node)}`"


def _is_negative_number(node: Any) -> bool:
    return bool(node.is_number and node.is_negative)
