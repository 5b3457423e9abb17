"""Each rule against CPMpy's own evaluation of every assignment."""

import itertools
import random

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import mus
from cpmpy.tools.xcsp3 import globals as xcsp3
from cpmpy.transformations.get_variables import get_variables

from rr2sat.cpmpy import CPM_rr2sat, register

register()
register()


class Draw:
    """Arguments over four small integers and two flags. Some are expressions, and some of those have no value."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.ints = [*cp.intvar(0, 2, shape=3, name="x"), cp.intvar(-1, 2, name="a y")]
        self.flags = cp.boolvar(shape=2, name="b")

    def number(self):
        x, y = self.rng.sample(self.ints, 2)
        odd_ones = [x + y, -x, x // y, cp.Element([x, 2], y), cp.Element([x // y, 1], self.ints[0])]
        return self.rng.choice([x, y, x, y, x, y, self.rng.choice(odd_ones)])

    def numbers(self, count=None):
        return [self.number() for _ in range(count or self.rng.randint(1, 3))]

    def truth(self):
        return self.rng.choice([*self.flags, ~self.flags[0], self.number() < self.number()])

    def truths(self, count):
        return [self.truth() for _ in range(count)]

    def rows(self, cells=(0, 1, 2)):
        return [self.rng.choices(cells, k=2) for _ in range(3)]


MOVES = [("s", 0, "s"), ("s", 1, "t"), ("t", 2, "s"), ("t", 1, "t")]
CONSTRAINTS = {
    "alldifferent": lambda d: cp.AllDifferent(d.numbers()),
    "alldifferent_except_n": lambda d: cp.AllDifferentExceptN(d.numbers(), [1, -1]),
    "alldifferent_except_0": lambda d: cp.AllDifferentExcept0(d.numbers()),
    "allequal": lambda d: cp.AllEqual(d.numbers()),
    "increasing": lambda d: cp.Increasing(d.numbers()),
    "decreasing": lambda d: cp.Decreasing(d.numbers()),
    "strictly_increasing": lambda d: cp.IncreasingStrict(d.numbers()),
    "strictly_decreasing": lambda d: cp.DecreasingStrict(d.numbers()),
    "lex_less": lambda d: cp.LexLess(d.numbers(2), d.numbers(2)),
    "lex_lesseq": lambda d: cp.LexLessEq(d.numbers(2), d.numbers(2)),
    "lex_chain_less": lambda d: cp.LexChainLess([d.numbers(2) for _ in range(d.rng.randint(1, 3))]),
    "lex_chain_lesseq": lambda d: cp.LexChainLessEq([d.numbers(2) for _ in range(3)]),
    "precedence": lambda d: cp.Precedence(d.numbers(), [0, 2, 1]),
    "gcc": lambda d: cp.GlobalCardinalityCount(d.numbers(), [0, 1], d.numbers(2), closed=d.rng.random() < 0.5),
    "inverse": lambda d: cp.Inverse(d.numbers(2), d.numbers(2)),
    "circuit": lambda d: cp.Circuit(d.numbers(3)),
    "table": lambda d: cp.Table(d.numbers(2), d.rows()),
    "short_table": lambda d: cp.ShortTable(d.numbers(2), d.rows((0, 1, "*"))),
    "negative_table": lambda d: cp.NegativeTable(d.numbers(2), d.rows()),
    "regular": lambda d: cp.Regular(d.numbers(), MOVES, "s", ["t"]),
    "mdd": lambda d: cp.MDD(d.numbers(2), [("r", 0, "a"), ("r", 1, "b"), ("a", 2, "t"), ("b", 1, "t")]),
    "indomain": lambda d: cp.InDomain(d.number(), [-1, 2]),
    "xor": lambda d: cp.Xor(d.truths(d.rng.randint(1, 5))),
    "ite": lambda d: cp.IfThenElse(*d.truths(3)),
    "cumulative": lambda d: cp.Cumulative(
        d.numbers(2), d.numbers(2), d.rng.choice([None, d.numbers(2)]), d.numbers(2), d.number()
    ),
    "cumulative_optional": lambda d: cp.CumulativeOptional(
        d.numbers(2), d.numbers(2), d.rng.choice([None, d.numbers(2)]), [1, 2], 2, d.truths(2)
    ),
    "no_overlap": lambda d: cp.NoOverlap(d.numbers(2), d.numbers(2), d.rng.choice([None, d.numbers(2)])),
    "no_overlap_optional": lambda d: cp.NoOverlapOptional(
        d.numbers(2), d.numbers(2), d.rng.choice([None, d.numbers(2)]), d.truths(2)
    ),
    "min": lambda d: cp.Minimum(d.numbers()) == d.number(),
    "max": lambda d: cp.Maximum(d.numbers()) <= d.number(),
    "abs": lambda d: cp.Abs(d.number()) > d.number(),
    "mul": lambda d: d.number() * d.number() >= 2 * d.truth() - d.number(),
    "div": lambda d: d.number() // d.ints[3] != 1,
    "mod": lambda d: d.number() % d.ints[3] == 0,
    "pow": lambda d: cp.Power(d.number(), d.rng.randint(0, 3)) == 1,
    "element": lambda d: cp.Element(d.numbers(), d.number()) != 1,
    "nd_element": lambda d: cp.cpm_array([d.numbers(2), d.numbers(2)])[d.number(), d.number()] >= 1,
    "count": lambda d: cp.Count(d.numbers(), d.number()) == 1,
    "among": lambda d: cp.Among(d.numbers(), [0, -1]) < d.number(),
    "nvalue": lambda d: cp.NValue(d.numbers()) == d.number(),
    "nvalue_except": lambda d: cp.NValueExcept(d.numbers(), 1) == 1,
    "operators": lambda d: d.truth().implies(d.truth() | (d.truth() != d.truth())) & (d.truth() == d.truth()),
    "IfThenElseNum": lambda d: xcsp3.IfThenElseNum(d.truth(), *d.ints[:2]) > 0,
    "inverseOne": lambda d: xcsp3.InverseOne(d.ints[:3]),
    "NotInDomain": lambda d: xcsp3.NotInDomain(d.ints[3], [0, 2]),
    "no_overlap2d": lambda d: xcsp3.NoOverlap2d(*(d.rng.choices(d.ints[:3], k=2) for _ in range(6))),
    # CPMpy decomposes these.
    "allequal_except_n": lambda d: cp.AllEqualExceptN(d.numbers(3), 0),
    "or of a decomposed global": lambda d: cp.AllEqualExceptN([d.number(), *d.ints[:2]], 0) | (d.number() > 1),
}


def listed(model, variables):
    found = []
    count = model.solveAll(solver="rr2sat", display=lambda: found.append(tuple(it.value() for it in variables)))
    assert count == len(found)
    return sorted(found)


def by_brute_force(constraint, variables):
    found = []
    for values in itertools.product(*(range(it.lb, it.ub + 1) for it in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if argval(constraint):
            found.append(values)
    return found


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_constraint_has_its_solutions_plain_and_reified(name):
    for seed in range(12):
        constraint = CONSTRAINTS[name](Draw(seed))
        for posted in (constraint, cp.boolvar() == constraint):
            variables = get_variables(posted)
            assert listed(cp.Model(posted), variables) == by_brute_force(posted, variables), posted


def test_the_rules_that_cpmpy_evaluates_otherwise_than_it_decomposes():
    x = cp.intvar(0, 2, shape=3)
    assert cp.Model(xcsp3.SubCircuit(x)).solveAll(solver="rr2sat") == 6
    assert cp.Model(xcsp3.NegativeShortTable(x, [[0, "*", 1], ["*", "*", 2]])).solveAll(solver="rr2sat") == 15


def test_every_rule_has_a_test():
    assert CPM_rr2sat.supported_global_constraints - set(CONSTRAINTS) == {"subcircuit", "negative_shorttable"}


def test_objectives_hints_and_additions():
    x = cp.intvar(1, 4, shape=(2, 2), name="x")
    solver = cp.SolverLookup.get("rr2sat", cp.Model(cp.AllDifferent(x)))
    solver.solution_hint(x, [[4, 2], [1, 3]])
    assert solver.solve() and x.value().tolist() == [[4, 2], [1, 3]]
    solver.maximize(x[1, 0] * x[1, 1])
    assert solver.solve() and (solver.objective_value(), solver.status().exitstatus) == (12, ExitStatus.OPTIMAL)
    assert solver.solveAll() == 4
    solver.minimize(cp.sum(x[0]))
    solver += x[0, 0] > 2
    assert solver.solve(threads=1, seed=5, time_limit=60) and solver.objective_value() == 4
    solver += x[1, 1] > 4
    assert not solver.solve() and x[0, 0].value() is None


def test_a_decomposition_with_variables_of_its_own_repeats_no_solution():
    x = cp.intvar(0, 2, shape=3, name="x")
    solver = CPM_rr2sat(cp.Model(~cp.AllEqualExceptN([x[0] // x[1], x[2]], 0) | (x[0] > 1), minimize=x[2]))
    assert solver.solveAll() == solver.solveAll() == 5


def test_assumptions_give_a_core_that_cpmpys_tools_can_use():
    x, switches = cp.intvar(0, 9, name="x"), cp.boolvar(shape=3, name="s")
    rules = [x > 5, x != 7, x < 3]
    solver = CPM_rr2sat(cp.Model(switches.implies(rules)))
    assert not solver.solve(assumptions=switches)
    assert [it.name for it in solver.get_core()] == ["s[0]", "s[2]"]
    assert solver.solve(assumptions=[switches[0], ~switches[2]]) and x.value() > 5
    assert sorted(map(str, mus(rules, solver="rr2sat"))) == ["x < 3", "x > 5"]


def test_what_it_cannot_take_is_refused():
    x = cp.intvar(0, 9, shape=2)
    for constraint in (cp.DirectConstraint("AddAllDifferent", x), x[0] <= 2.5):
        with pytest.raises(NotSupportedError):
            CPM_rr2sat(cp.Model(constraint))
