"""CPMpy's expressions as text in our language, which has the same operators and the same rule for undefined values.

Each text is a name, a call or in brackets, so it can stand anywhere.
"""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, SupportsInt, cast

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Expression
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

Rule = Callable[["Writer", Any], str]


class NeedsDecomposing(Exception):
    """The expression has a global that no rule writes."""


class Writer:
    def __init__(self, names: Mapping[str, str], rules: Mapping[str, Rule]) -> None:
        self._names = names
        self._rules = rules

    def text(self, expression: Any) -> str:
        if isinstance(expression, _NumVarImpl):
            if isinstance(expression, NegBoolView):
                return f"(not {self._names[expression._bv.name]})"
            return self._names[expression.name]
        if not isinstance(expression, Expression):
            return constant(expression)
        if rule := self._rules.get(expression.name):
            return rule(self, expression)
        if hasattr(expression, "decompose"):
            raise NeedsDecomposing
        raise NotSupportedError(f"rr2sat cannot take {expression}")

    def texts(self, expressions: Iterable[Any]) -> list[str]:
        return [self.text(expression) for expression in expressions]

    def listed(self, expressions: Iterable[Any]) -> str:
        return f"[{','.join(self.texts(expressions))}]"

    def are_defined(self, expressions: Iterable[Any]) -> list[str]:
        """For arguments that a rule's text might not look at, although an undefined one makes the constraint false."""
        compound = (it for it in expressions if isinstance(it, Expression) and not isinstance(it, _NumVarImpl))
        return [f"{self.text(it)} <= {it.get_bounds()[1]}" for it in compound if not it.is_bool()]


def constant(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | numbers.Integral) or (isinstance(value, numbers.Real) and value % 1 == 0):
        number = int(cast(SupportsInt, value))
        return str(number) if number >= 0 else f"({number})"
    raise NotSupportedError(f"rr2sat has only integers, and cannot take {value!r}")


def conjunction(truths: Sequence[str]) -> str:
    return f"all([{','.join(truths)}])"


def _is_truth(expression: Any) -> bool:
    return isinstance(expression, Expression) and expression.is_bool()


def _comparison(writer: Writer, comparison: Any) -> str:
    left, right = comparison.args
    if comparison.name in ("==", "!=") and _is_truth(left) and _is_truth(right):
        same = f"({writer.text(left)} <-> {writer.text(right)})"
        return same if comparison.name == "==" else f"(not {same})"
    return f"({writer.text(left)} {comparison.name} {writer.text(right)})"


def _infix(sign: str) -> Rule:
    return lambda writer, it: f"({writer.text(it.args[0])} {sign} {writer.text(it.args[1])})"


def _of_list(function: str) -> Rule:
    return lambda writer, it: f"{function}({writer.listed(it.args)})"


def _weighted_sum(writer: Writer, total: Any) -> str:
    terms = (f"{constant(weight)}*{writer.text(term)}" for weight, term in zip(*total.args, strict=True))
    return f"sum([{','.join(terms)}])"


def _power(writer: Writer, power: Any) -> str:
    base, exponent = writer.text(power.args[0]), int(power.args[1])
    return f"({'*'.join([base] * exponent)})" if exponent else f"(1 + 0*{base})"


def _element(writer: Writer, array: Any, indices: Sequence[Any]) -> str:
    def nested(part: Any, depth: int) -> str:
        return writer.listed(part) if depth == 1 else f"[{','.join(nested(row, depth - 1) for row in part)}]"

    from_one = ",".join(f"{index}+1" for index in writer.texts(indices))
    return f"{nested(array, len(indices))}[{from_one}]"


def _values_except(writer: Writer, values: Any) -> str:
    items = writer.listed(values.args[0])
    return f"(nvalue({items}) - (count({items}, {constant(values.args[1])}) > 0))"


def constant_set(values: Iterable[Any]) -> str:
    return f"{{{','.join(str(int(value)) for value in values)}}}"


OPERATORS: dict[str, Rule] = {
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], _comparison),
    "boolval": lambda writer, it: constant(it.args[0]),
    "and": _of_list("all"),
    "or": _of_list("any"),
    "->": _infix("->"),
    "not": lambda writer, it: f"(not {writer.text(it.args[0])})",
    "sum": _of_list("sum"),
    "wsum": _weighted_sum,
    "sub": _infix("-"),
    "-": lambda writer, it: f"(-{writer.text(it.args[0])})",
}

FUNCTIONS: dict[str, Rule] = {
    "min": _of_list("min"),
    "max": _of_list("max"),
    "abs": lambda writer, it: f"abs({writer.text(it.args[0])})",
    "mul": _infix("*"),
    "div": _infix("div"),
    "mod": _infix("mod"),
    "pow": _power,
    "element": lambda writer, it: _element(writer, it.args[0], it.args[1:]),
    "nd_element": lambda writer, it: _element(writer, it.args[0], it.args[1:]),
    "count": lambda writer, it: f"count({writer.listed(it.args[0])}, {writer.text(it.args[1])})",
    "among": lambda writer, it: f"among({writer.listed(it.args[0])}, {constant_set(it.args[1])})",
    "nvalue": _of_list("nvalue"),
    "nvalue_except": _values_except,
    # From XCSP3.
    "IfThenElseNum": lambda writer, it: _element(writer, [it.args[2], it.args[1]], it.args[:1]),
}
