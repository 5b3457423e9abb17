"""Each type of constraint as one literal, written from its definition.

Variables are compared with each other, never value by value. So a wide domain costs nothing, and no
idea is shared with rr2sat's decompositions. `Definitions` has a method for each type.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from reified import Expression, Int, Interval, Lit, Logic, Set, checked, constant, pieces

# An entry of a list, with the literal that says whether it takes part.
Entry = tuple[Lit, Int]
# The one text that a cell may be is "*", for any value.
Row = list[int | str]
ABSENT = constant(0)


@dataclass
class Arguments:
    """A constraint's keys, with their defaults."""

    x: list[Int] = field(default_factory=list)
    y: list[Int] = field(default_factory=list)
    s: Set = field(default_factory=lambda: Set([]))
    t: Set = field(default_factory=lambda: Set([]))
    result: Set = field(default_factory=lambda: Set([]))
    excepted: Set = field(default_factory=lambda: Set([]))
    n: Int = ABSENT
    m: Int = ABSENT
    value: Int = ABSENT
    index: Int = ABSENT
    left: Int = ABSENT
    right: Int = ABSENT
    op: str = "="
    first: int = 1
    y_first: int = 1
    values: list[int] = field(default_factory=list)
    counts: list[Int | Interval] = field(default_factory=list)
    closed: bool = False
    weights: list[int] = field(default_factory=list)
    coeffs: list[int] | None = None
    allowed: list[Row] | None = None
    forbidden: list[Row] = field(default_factory=list)
    transitions: list[list[int]] = field(default_factory=list)
    start: int = 0
    accepting: Set = field(default_factory=lambda: Set([]))
    window: int = 1
    between: list[Interval] = field(default_factory=list)
    is_sum: bool = False
    durations: list[Int] = field(default_factory=list)
    demands: list[Int] = field(default_factory=list)
    widths: list[Int] = field(default_factory=list)
    heights: list[Int] = field(default_factory=list)
    present: list[Int] | None = None


def indices(first: int, length: int) -> Set:
    return Set([(first, first + length - 1)] if length else [])


def weighted_sum(coefficients: Iterable[int], x: list[Int]) -> Expression:
    terms = list(zip(coefficients, x, strict=True))
    checked(sum(abs(k) * a.magnitude for k, a in terms))
    return sum(checked(k) * a.expr for k, a in terms)


class Notions(Logic):
    """What several definitions have in common."""

    def whole(self, x: list[Int]) -> list[Entry]:
        return [(self.true, a) for a in x]

    def chosen(self, c: Arguments) -> list[Entry]:
        return [(self.has(c.s, i), a) for i, a in enumerate(c.x, c.first)]

    def chooses_indices(self, c: Arguments) -> Lit:
        return self.includes(indices(c.first, len(c.x)), c.s)

    def appearances(self, value: Int, x: list[Entry]) -> list[Lit]:
        return [self.both(present, self.equal(a, value)) for present, a in x]

    def appears(self, value: Int, x: list[Int]) -> Lit:
        return self.any_of(self.equal(a, value) for a in x)

    def times_taken(self, value: Int, x: list[Int]) -> Expression:
        return sum(self.equal(a, value) for a in x)

    def distinct_values(self, x: list[Entry]) -> Expression:
        """Counts the entries that repeat no earlier one."""
        repeats = [self.any_of(self.appearances(a, x[:i])) for i, (_, a) in enumerate(x)]
        return sum(self.both(present, self.negate(repeat)) for (present, _), repeat in zip(x, repeats, strict=True))

    def differ(self, x: list[Entry]) -> Lit:
        clashes = (self.both(p, q, self.equal(a, b)) for (p, a), (q, b) in itertools.combinations(x, 2))
        return self.negate(self.any_of(clashes))

    def cover(self, x: list[Entry], t: Set) -> Lit:
        """Every member of `t` is taken."""

        def all_taken(low: int, high: int) -> Lit:
            if high - low + 1 > len(x):
                return self.false
            return self.all_of(self.any_of(self.appearances(constant(v), x)) for v in range(low, high + 1))

        return self.all_of(self.implies(self.has(t, low), all_taken(low, high)) for low, high in pieces(t))

    def take_exactly(self, x: list[Entry], t: Set) -> Lit:
        inside = self.all_of(self.implies(present, self.member(a, t)) for present, a in x)
        return self.both(inside, self.cover(x, t))

    def have_counts(self, x: list[Entry], c: Arguments) -> Lit:
        conditions = []
        for value, count in zip(c.values, c.counts, strict=True):
            times = sum(self.appearances(constant(value), x))
            low, high = (count.expr, count.expr) if isinstance(count, Int) else map(checked, count)
            conditions += [self.compare(times, ">=", low), self.compare(times, "<=", high)]
        if c.closed:
            counted = [constant(value) for value in c.values]
            conditions += [self.implies(present, self.appears(a, counted)) for present, a in x]
        return self.all_of(conditions)

    def point_back(self, x: list[Int], first: int, y: list[Int], y_first: int) -> Lit:
        """Each x_i is an index j of y, and y_j = i."""
        return self.all_of(
            self.any_of(self.both(self.takes(a, j), self.takes(b, i)) for j, b in enumerate(y, y_first))
            for i, a in enumerate(x, first)
        )

    def for_each_value(self, rule: Callable[..., Lit], *sets: Set) -> Lit:
        """`rule` is told whether each set has the value. It must hold where none has."""
        return self.all_of(rule(*(self.has(s, low) for s in sets)) for low, _ in pieces(*sets))

    def includes(self, larger: Set, smaller: Set) -> Lit:
        return self.for_each_value(self.implies, smaller, larger)

    def result_is(self, c: Arguments, rule: Callable[[Lit, Lit], Lit]) -> Lit:
        return self.for_each_value(lambda s, t, result: self.iff(result, rule(s, t)), c.s, c.t, c.result)

    def precedes(self, s: Set, t: Set) -> Lit:
        """The sorted list of `s` comes strictly before that of `t`. Works back from the ends of the lists."""
        before = s_goes_on = t_goes_on = self.false
        for low, _ in reversed(pieces(s, t)):
            in_s, in_t = self.has(s, low), self.has(t, low)
            before = self.either(
                self.both(self.iff(in_s, in_t), before),
                self.both(in_s, self.negate(in_t), t_goes_on),
                self.both(in_t, self.negate(in_s), self.negate(s_goes_on)),
            )
            s_goes_on, t_goes_on = self.either(s_goes_on, in_s), self.either(t_goes_on, in_t)
        return before

    def spells(self, x: list[Int], row: Row) -> Lit:
        return self.all_of(self.takes(a, v) for a, v in zip(x, row, strict=True) if isinstance(v, int))

    def states_after(self, c: Arguments, start: int) -> dict[int, Lit]:
        """For each state, whether some path to it spells `x`."""
        reached = {start: self.true}
        for a in c.x:
            ways: dict[int, list[Lit]] = {}
            for state, value, target in c.transitions:
                if state in reached:
                    ways.setdefault(target, []).append(self.both(reached[state], self.takes(a, value)))
            reached = {state: self.any_of(lits) for state, lits in ways.items()}
        return reached

    def form_one_cycle(self, c: Arguments) -> Lit:
        """Each node that is not its own successor leads to every other such node, by Warshall's closure."""
        nodes = list(range(len(c.x)))
        leads = [[self.takes(a, c.first + j) for j in nodes] for a in c.x]
        stays = [leads[i][i] for i in nodes]
        for via in nodes:
            leads = [[self.either(row[j], self.both(row[via], leads[via][j])) for j in nodes] for row in leads]
        linked = self.all_of(self.either(stays[i], stays[j], leads[i][j]) for i in nodes for j in nodes)
        inside = self.all_of(self.member(a, indices(c.first, len(c.x))) for a in c.x)
        return self.both(inside, self.differ(self.whole(c.x)), linked)

    def presence(self, c: Arguments) -> list[Lit]:
        return [self.true for _ in c.x] if c.present is None else [self.takes(a, 1) for a in c.present]

    def keep_apart(self, c: Arguments, *axes: tuple[list[Int], list[Int]]) -> Lit:
        """Of any two that are present, one ends before the other starts on some axis of starts and lengths."""

        def is_before(i: int, j: int) -> Lit:
            return self.any_of(self.compare(x[i].expr + length[i].expr, "<=", x[j].expr) for x, length in axes)

        pairs = itertools.combinations(enumerate(self.presence(c)), 2)
        return self.all_of(
            self.implies(self.both(p, q), self.either(is_before(i, j), is_before(j, i))) for (i, p), (j, q) in pairs
        )


class Definitions(Notions):
    def range(self, c: Arguments) -> Lit:
        return self.both(self.chooses_indices(c), self.take_exactly(self.chosen(c), c.t))

    def roots(self, c: Arguments) -> Lit:
        agree = self.all_of(self.iff(present, self.member(a, c.t)) for present, a in self.chosen(c))
        return self.both(self.chooses_indices(c), agree)

    def occurs(self, c: Arguments) -> Lit:
        return self.cover(self.whole(c.x), c.t)

    def all_different(self, c: Arguments) -> Lit:
        return self.differ([(self.negate(self.member(a, c.excepted)), a) for a in c.x])

    def permutation(self, c: Arguments) -> Lit:
        return self.both(self.differ(self.whole(c.x)), self.take_exactly(self.whole(c.x), c.t))

    def disjoint(self, c: Arguments) -> Lit:
        return self.negate(self.any_of(self.appears(b, c.x) for b in c.y))

    def nvalue(self, c: Arguments) -> Lit:
        return self.compare(self.distinct_values(self.whole(c.x)), c.op, c.n.expr)

    def uses(self, c: Arguments) -> Lit:
        return self.all_of(self.appears(b, c.x) for b in c.y)

    def used_by(self, c: Arguments) -> Lit:
        return self.all_of(self.compare(self.times_taken(b, c.y), "<=", self.times_taken(b, c.x)) for b in c.y)

    def among(self, c: Arguments) -> Lit:
        return self.compare(sum(self.member(a, c.t) for a in c.x), c.op, c.n.expr)

    def at_most(self, c: Arguments) -> Lit:
        return self.compare(self.times_taken(c.value, c.x), "<=", c.n.expr)

    def at_least(self, c: Arguments) -> Lit:
        return self.compare(self.times_taken(c.value, c.x), ">=", c.n.expr)

    def count(self, c: Arguments) -> Lit:
        return self.compare(self.times_taken(c.value, c.x), c.op, c.n.expr)

    def gcc(self, c: Arguments) -> Lit:
        return self.have_counts(self.whole(c.x), c)

    def open_gcc(self, c: Arguments) -> Lit:
        return self.both(self.chooses_indices(c), self.have_counts(self.chosen(c), c))

    def open_all_different(self, c: Arguments) -> Lit:
        return self.both(self.chooses_indices(c), self.differ(self.chosen(c)))

    def assign_and_nvalues(self, c: Arguments) -> Lit:
        bins = [[(self.equal(a, place), b) for a, b in zip(c.x, c.y, strict=True)] for place in c.x]
        few = self.all_of(self.compare(self.distinct_values(items), "<=", c.n.expr) for items in bins)
        return self.both(self.compare(c.n.expr, ">=", 0), few)

    def common(self, c: Arguments) -> Lit:
        return self.both(
            self.compare(sum(self.appears(a, c.y) for a in c.x), "=", c.n.expr),
            self.compare(sum(self.appears(b, c.x) for b in c.y), "=", c.m.expr),
        )

    def symmetric_all_different(self, c: Arguments) -> Lit:
        return self.point_back(c.x, c.first, c.x, c.first)

    def inverse(self, c: Arguments) -> Lit:
        return self.both(self.point_back(c.x, c.first, c.y, c.y_first), self.point_back(c.y, c.y_first, c.x, c.first))

    def element(self, c: Arguments) -> Lit:
        cases = (self.both(self.takes(c.index, i), self.equal(a, c.value)) for i, a in enumerate(c.x, c.first))
        return self.any_of(cases)

    def contiguity(self, c: Arguments) -> Lit:
        ones = [self.takes(a, 1) for a in c.x]
        gaps = (
            self.both(self.any_of(ones[:i]), self.negate(one), self.any_of(ones[i + 1 :])) for i, one in enumerate(ones)
        )
        return self.both(self.all_of(self.within(a, 0, 1) for a in c.x), self.negate(self.any_of(gaps)))

    def bin_packing(self, c: Arguments) -> Lit:
        conditions = [self.member(a, indices(c.first, len(c.y))) for a in c.x]
        for j, limit in enumerate(c.y, c.first):
            load = sum(checked(weight) * self.takes(a, j) for weight, a in zip(c.weights, c.x, strict=True))
            conditions.append(self.compare(load, c.op, limit.expr))
        return self.all_of(conditions)

    def set_member(self, c: Arguments) -> Lit:
        return self.member(c.value, c.s)

    def subset(self, c: Arguments) -> Lit:
        return self.includes(c.t, c.s)

    def set_equal(self, c: Arguments) -> Lit:
        return self.for_each_value(self.iff, c.s, c.t)

    def set_disjoint(self, c: Arguments) -> Lit:
        return self.for_each_value(lambda s, t: self.negate(self.both(s, t)), c.s, c.t)

    def set_compare(self, c: Arguments) -> Lit:
        return self.compare(self.precedes(c.t, c.s), c.op, self.precedes(c.s, c.t))

    def union(self, c: Arguments) -> Lit:
        return self.result_is(c, self.either)

    def intersection(self, c: Arguments) -> Lit:
        return self.result_is(c, self.both)

    def difference(self, c: Arguments) -> Lit:
        return self.result_is(c, lambda s, t: self.both(s, self.negate(t)))

    def symmetric_difference(self, c: Arguments) -> Lit:
        return self.result_is(c, lambda s, t: self.negate(self.iff(s, t)))

    def card(self, c: Arguments) -> Lit:
        size = sum(checked(high - low + 1) * self.has(c.s, low) for low, high in pieces(c.s))
        return self.compare(size, c.op, c.n.expr)

    def set_min(self, c: Arguments) -> Lit:
        lower = (self.both(self.has(c.s, low), self.compare(checked(low), "<", c.n.expr)) for low, _ in pieces(c.s))
        return self.both(self.member(c.n, c.s), self.negate(self.any_of(lower)))

    def set_max(self, c: Arguments) -> Lit:
        higher = (self.both(self.has(c.s, top), self.compare(checked(top), ">", c.n.expr)) for _, top in pieces(c.s))
        return self.both(self.member(c.n, c.s), self.negate(self.any_of(higher)))

    def set_weight(self, c: Arguments) -> Lit:
        total = sum(checked(weight) * self.has(c.s, i) for i, weight in enumerate(c.weights, c.first))
        return self.both(self.includes(indices(c.first, len(c.weights)), c.s), self.compare(total, c.op, c.n.expr))

    def comparison(self, c: Arguments) -> Lit:
        return self.compare(c.left.expr, c.op, c.right.expr)

    def linear(self, c: Arguments) -> Lit:
        coefficients = [1] * len(c.x) if c.coeffs is None else c.coeffs
        return self.compare(weighted_sum(coefficients, c.x), c.op, c.n.expr)

    def table(self, c: Arguments) -> Lit:
        rows = c.forbidden if c.allowed is None else c.allowed
        listed = self.any_of(self.spells(c.x, row) for row in rows)
        return self.negate(listed) if c.allowed is None else listed

    def regular(self, c: Arguments) -> Lit:
        ends = self.states_after(c, c.start).items()
        return self.any_of(self.both(is_reached, self.has(c.accepting, state)) for state, is_reached in ends)

    def mdd(self, c: Arguments) -> Lit:
        if not c.transitions:
            return self.false
        left = {node for node, _, _ in c.transitions}
        ends = self.states_after(c, c.transitions[0][0]).items()
        return self.any_of(is_reached for node, is_reached in ends if node not in left)

    def sequence(self, c: Arguments) -> Lit:
        def is_allowed(window: list[Int]) -> Lit:
            total = sum(a.expr if c.is_sum else self.member(a, c.t) for a in window)
            return self.any_of(
                self.both(self.compare(total, ">=", checked(low)), self.compare(total, "<=", checked(high)))
                for low, high in c.between
            )

        return self.all_of(is_allowed(c.x[i : i + c.window]) for i in range(len(c.x) - c.window + 1))

    def lex(self, c: Arguments) -> Lit:
        def is_before(x: list[Int], y: list[Int]) -> Lit:
            before = self.true if len(x) < len(y) else self.false
            for a, b in reversed(list(zip(x, y, strict=False))):
                before = self.either(self.compare(a.expr, "<", b.expr), self.both(self.equal(a, b), before))
            return before

        return self.compare(is_before(c.y, c.x), c.op, is_before(c.x, c.y))

    def value_precede(self, c: Arguments) -> Lit:
        return self.all_of(
            self.implies(self.takes(a, later), self.appears(constant(earlier), c.x[:i]))
            for earlier, later in itertools.pairwise(c.values)
            for i, a in enumerate(c.x)
        )

    def circuit(self, c: Arguments) -> Lit:
        stays = self.any_of(self.takes(a, i) for i, a in enumerate(c.x, c.first))
        return self.both(self.negate(stays), self.form_one_cycle(c))

    def subcircuit(self, c: Arguments) -> Lit:
        return self.form_one_cycle(c)

    def no_overlap(self, c: Arguments) -> Lit:
        return self.keep_apart(c, (c.x, c.durations))

    def diffn(self, c: Arguments) -> Lit:
        return self.keep_apart(c, (c.x, c.widths), (c.y, c.heights))

    def cumulative(self, c: Arguments) -> Lit:
        def load_at(time: Int) -> Expression:
            loads = []
            for present, start, duration, demand in zip(self.presence(c), c.x, c.durations, c.demands, strict=True):
                has_started = self.compare(start.expr, "<=", time.expr)
                goes_on = self.compare(time.expr, "<", start.expr + duration.expr)
                counts = self.both(present, has_started, goes_on, self.compare(demand.expr, ">", 0))
                loads.append(self.choose(counts, demand, constant(0)).expr)
            return sum(loads)

        # The load rises only where a task starts, and at some time it is 0.
        fits = self.all_of(self.compare(load_at(start), "<=", c.n.expr) for start in c.x)
        return self.both(self.compare(c.n.expr, ">=", 0), fits)

    def minimum(self, c: Arguments) -> Lit:
        return self.both(self.appears(c.n, c.x), self.all_of(self.compare(c.n.expr, "<=", a.expr) for a in c.x))

    def maximum(self, c: Arguments) -> Lit:
        return self.both(self.appears(c.n, c.x), self.all_of(self.compare(c.n.expr, ">=", a.expr) for a in c.x))

    def abs(self, c: Arguments) -> Lit:
        return self.equal(self.absolute(c.value), c.n)

    def product(self, c: Arguments) -> Lit:
        return self.equal(self.times(c.left, c.right), c.n)

    def quotient(self, c: Arguments) -> Lit:
        quotient, _ = self.divide(c.left, c.right)
        return self.both(self.negate(self.takes(c.right, 0)), self.equal(quotient, c.n))

    def remainder(self, c: Arguments) -> Lit:
        _, remainder = self.divide(c.left, c.right)
        return self.both(self.negate(self.takes(c.right, 0)), self.equal(remainder, c.n))

    def power(self, c: Arguments) -> Lit:
        base, exponent = c.left, c.right
        # A power that outgrows every value of n is held at `limit + 1`, which n never equals.
        limit = max(c.n.magnitude, 1)
        longest = min(limit.bit_length(), max(exponent.high, 0))
        power = constant(1)
        cases = [self.both(self.takes(exponent, 0), self.takes(c.n, 1))]
        for times in range(1, longest + 1):
            power = self.times(power, base)
            if power.magnitude > limit:
                clipped = self.integer((-limit, limit + 1))
                fits = self.within(power, -limit, limit)
                self.model.add(clipped.expr == self.choose(fits, power, constant(limit + 1)).expr)
                power = clipped
            cases.append(self.both(self.takes(exponent, times), self.equal(power, c.n)))

        # At any other exponent only the bases -1, 0 and 1 stay within n's reach, and 1 / base^k is 0 for the rest.
        _, parity = self.divide(exponent, constant(2))
        sign = self.choose(self.takes(parity, 0), constant(1), constant(-1))
        is_large = self.negate(self.within(base, -1, 1))
        cases += [
            self.both(self.takes(base, 1), self.takes(c.n, 1)),
            self.both(self.takes(base, -1), self.equal(c.n, sign)),
            self.both(self.takes(base, 0), self.compare(exponent.expr, ">", 0), self.takes(c.n, 0)),
            self.both(is_large, self.compare(exponent.expr, "<", 0), self.takes(c.n, 0)),
        ]
        return self.any_of(cases)

    def holds(self, kind: str, c: Arguments) -> Lit:
        # `Logic` has its own use for these two names.
        renamed = {"member": "set_member", "compare": "comparison"}
        return vars(Definitions)[renamed.get(kind, kind)](self, c)
