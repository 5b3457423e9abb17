"""Statements about integers and sets as CP-SAT literals, each true exactly when its statement is."""

import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ortools.sat.python import cp_model

from cpsat import OPS

Lit = Any
Expression = Any
Interval = tuple[int, int]

NEGATED = {"=": "!=", "==": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
# CP-SAT keeps half of the 64-bit range free for its own sums.
LARGEST = 2**62 - 1


class BeyondCpSat(Exception):
    """The model has numbers that CP-SAT cannot hold."""


@dataclass(frozen=True)
class Int:
    """A variable or a constant. It is compared by `key`, because `==` on an expression builds a constraint."""

    key: int | str
    low: int
    high: int
    expr: Expression = field(compare=False)

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)


@dataclass
class Set:
    """The members that it surely has, and a literal for each one that it may have."""

    certain: list[Interval]
    possible: dict[int, Lit] = field(default_factory=dict)


def checked(number: int) -> int:
    if abs(number) > LARGEST:
        raise BeyondCpSat(f"{number} is too large")
    return number


def constant(value: int) -> Int:
    return Int(value, value, value, checked(value))


def pieces(*sets: Set) -> list[Interval]:
    """Rising intervals that cover the sets. Each set has all of an interval, or none of it."""
    cuts: set[int] = set()
    for s in sets:
        cuts.update(cut for low, high in s.certain for cut in (low, high + 1))
        cuts.update(cut for value in s.possible for cut in (value, value + 1))
    return [(low, after - 1) for low, after in itertools.pairwise(sorted(cuts))]


class Logic:
    """Its methods only define new variables, so they never rule out a value of the old ones."""

    def __init__(self) -> None:
        self.model: Any = cp_model.CpModel()
        self.true = self.model.new_constant(1)
        self.false = self.model.new_constant(0)
        self.equal = functools.cache(self.new_equal)

    def flag(self) -> Lit:
        return self.model.new_bool_var("")

    def integer(self, *intervals: Interval) -> Int:
        domain = cp_model.Domain.from_intervals([[checked(low), checked(high)] for low, high in intervals])
        variable = self.model.new_int_var_from_domain(domain, "")
        return Int(f"#{variable.index}", domain.min(), domain.max(), variable)

    def negate(self, lit: Lit) -> Lit:
        if lit is self.true:
            return self.false
        return self.true if lit is self.false else ~lit

    def all_of(self, lits: Iterable[Lit]) -> Lit:
        undecided = [lit for lit in lits if lit is not self.true]
        if any(lit is self.false for lit in undecided):
            return self.false
        if len(undecided) <= 1:
            return undecided[0] if undecided else self.true
        holds = self.flag()
        self.model.add_bool_and(undecided).only_enforce_if(holds)
        self.model.add_bool_or([~lit for lit in undecided]).only_enforce_if(~holds)
        return holds

    def any_of(self, lits: Iterable[Lit]) -> Lit:
        return self.negate(self.all_of(map(self.negate, lits)))

    def both(self, *lits: Lit) -> Lit:
        return self.all_of(lits)

    def either(self, *lits: Lit) -> Lit:
        return self.any_of(lits)

    def implies(self, a: Lit, b: Lit) -> Lit:
        return self.either(self.negate(a), b)

    def iff(self, a: Lit, b: Lit) -> Lit:
        return self.both(self.implies(a, b), self.implies(b, a))

    def compare(self, left: Expression, op: str, right: Expression) -> Lit:
        if isinstance(left, int) and isinstance(right, int):
            return self.true if OPS[op](left, right) else self.false
        holds = self.flag()
        self.model.add(OPS[op](left, right)).only_enforce_if(holds)
        self.model.add(OPS[NEGATED[op]](left, right)).only_enforce_if(~holds)
        return holds

    def new_equal(self, a: Int, b: Int) -> Lit:
        if a.high < b.low or b.high < a.low:
            return self.false
        return self.compare(a.expr, "=", b.expr)

    def takes(self, x: Int, value: int) -> Lit:
        return self.equal(x, constant(value))

    def within(self, x: Int, low: int, high: int) -> Lit:
        low, high = max(low, x.low), min(high, x.high)
        if low > high:
            return self.false
        if low == high:
            return self.takes(x, low)
        return self.both(self.compare(x.expr, ">=", low), self.compare(x.expr, "<=", high))

    def has(self, s: Set, value: int) -> Lit:
        if any(low <= value <= high for low, high in s.certain):
            return self.true
        return s.possible.get(value, self.false)

    def member(self, x: Int, s: Set) -> Lit:
        certain = [self.within(x, low, high) for low, high in s.certain]
        possible = [self.both(self.takes(x, value), lit) for value, lit in s.possible.items()]
        return self.any_of(certain + possible)

    def choose(self, condition: Lit, then: Int, otherwise: Int) -> Int:
        chosen = self.integer((then.low, then.high), (otherwise.low, otherwise.high))
        self.model.add(chosen.expr == then.expr).only_enforce_if(condition)
        self.model.add(chosen.expr == otherwise.expr).only_enforce_if(self.negate(condition))
        return chosen

    def absolute(self, x: Int) -> Int:
        size = self.integer((0, x.magnitude))
        self.model.add_abs_equality(size.expr, x.expr)
        return size

    def times(self, a: Int, b: Int) -> Int:
        corners = [u * v for u in (a.low, a.high) for v in (b.low, b.high)]
        product = self.integer((min(corners), max(corners)))
        self.model.add_multiplication_equality(product.expr, [a.expr, b.expr])
        return product

    def divide(self, dividend: Int, divisor: Int) -> tuple[Int, Int]:
        """The quotient, rounded towards zero, and the remainder. A divisor of 0 counts as 1."""
        divisor = self.choose(self.takes(divisor, 0), constant(1), divisor)
        quotient = self.integer((-dividend.magnitude, dividend.magnitude))
        remainder = self.integer((-divisor.magnitude, divisor.magnitude))
        self.model.add(self.times(quotient, divisor).expr + remainder.expr == dividend.expr)
        self.model.add(self.absolute(remainder).expr < self.absolute(divisor).expr)
        self.model.add(remainder.expr >= 0).only_enforce_if(self.compare(dividend.expr, ">=", 0))
        self.model.add(remainder.expr <= 0).only_enforce_if(self.compare(dividend.expr, "<=", 0))
        return quotient, remainder
