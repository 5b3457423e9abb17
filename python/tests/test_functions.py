import itertools
import json

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Cadical153

import rr2sat

PAIRS = {"ints": {"x": {"size": 3, "domain": "1..3"}}, "constraints": ["all_different(x)"]}


def test_a_model_is_a_dict_a_text_or_a_path(examples):
    path = examples / "tasks.json"
    for model in (path, str(path), path.read_text(), json.loads(path.read_text())):
        result = rr2sat.solve(model, threads=1, seed=3, time_limit=60)
        assert (result.status, result.objective, result.bound) == ("OPTIMAL", 6, 6)
        assert result.values == {"task": [4, 1, 1], "used": [1, 4]}
    assert rr2sat.solve("var 1..3: x; constraint int_lt(2, x); solve satisfy;")["x"] == 3


def test_a_result_names_what_is_violated(examples):
    result = rr2sat.solve(examples / "roster.json")
    assert sum(entry["cost"] for entry in result.violated) == result.objective == 3
    assert set(result["shift"][0]) <= {"Off", "Day", "Night"}


def test_no_solution_is_a_false_result(examples):
    result = rr2sat.solve(examples / "exams.json")
    assert (bool(result), result.status, result.values, result.objective) == (False, "UNSATISFIABLE", None, None)
    with pytest.raises(rr2sat.Error, match="UNSATISFIABLE"):
        result["algebra"]


def test_data_comes_in_every_form(tmp_path):
    model = {"enums": {"E": ["a"]}, "data": {"n": 1}, "ints": {"x": {"size": "n", "domain": "E"}}}
    (tmp_path / "d.json").write_text('{"data": {"n": 2}}')
    for data in ({"n": 2}, {"data": {"n": 2}}, tmp_path / "d.json", '{"data": {"n": 2}}', [{"n": 5}, {"n": 2}]):
        assert rr2sat.solve(model, data)["x"] == ["a", "a"]
    assert rr2sat.solve(model, data={"enums": {"E": ["b"]}})["x"] == ["b"]


def test_numpy_and_other_collections_are_accepted():
    model = {
        "data": {"cost": np.array([[4, 1], [2, 9]], dtype=np.uint8), "open": np.array([True, False])},
        "ints": {"job": {"size": np.int64(2), "domain": range(1, 3)}, "far": range(10**12), "y": {7, 5}},
        "constraints": (
            {"type": "linear", "x": ("far", "y"), "coeffs": np.arange(1, 3), "n": np.int32(10)},
            "all_different(job) and open[1] and not open[2]",
        ),
        "minimize": "sum(cost[w, job[w]] for w in 1..2)",
    }
    assert rr2sat.solve(model, seed=np.int64(1), time_limit=np.float64(60)).values == {"job": [2, 1], "far": 0, "y": 5}


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ({"ints": {"x": "1..3"}, "constraints": ["cont([x], 1) = 1"]}, {}, "did you mean `count`"),
        ("missing.json", {}, "missing.json"),
        ('{"ints": ', {}, "not valid JSON"),
        (17, {}, "a dict, a text or a path"),
        ({"ints": {"x": object()}}, {}, "type object"),
        ({"ints": {"x": [1.5]}}, {}, "1.5"),
        ({"ints": {"x": [2**70]}}, {}, "64"),
        ({"ints": {"x": [float("nan")]}}, {}, "NaN"),
        ({}, {"time_limit": -1}, "time_limit"),
        ({}, {"time_limit": float("nan")}, "time_limit"),
        ({}, {"threads": 0}, "threads"),
        ({}, {"seed": -1}, "seed"),
        ({}, {"encoding": "papr"}, "did you mean `paper`"),
        (PAIRS, {"limits": rr2sat.Limits(cells=2)}, "the limit is 2"),
    ],
)
def test_bad_input_is_an_exception_with_its_cause(model, arguments, words):
    with pytest.raises(rr2sat.InputError, match=words):
        rr2sat.solve(model, **arguments)


def test_a_model_that_holds_itself_is_refused():
    model = {}
    model["constraints"] = [model]
    with pytest.raises(rr2sat.InputError, match="hold themselves"):
        rr2sat.solve(model)


def test_a_likely_mistake_is_a_warning():
    with pytest.warns(rr2sat.ModelWarning, match=r"4\.\.1"):
        assert rr2sat.solve({"ints": {"x": "4..1"}}).status == "UNSATISFIABLE"


def test_a_time_limit_gives_the_best_so_far(endless):
    seen = []
    result = rr2sat.solve(endless, time_limit=2, on_solution=lambda found: seen.append(found.objective))
    assert result.status == "SATISFIABLE" and result.bound < result.objective == seen[-1]
    assert seen == sorted(set(seen), reverse=True)
    assert rr2sat.solve(endless, time_limit=0).status == "UNKNOWN"
    with pytest.raises(rr2sat.TimeLimitError):
        rr2sat.compile(endless, time_limit=0)


def test_solutions_are_all_listed_once():
    solutions = rr2sat.solutions(PAIRS)
    assert sorted(tuple(found["x"]) for found in solutions) == list(itertools.permutations([1, 2, 3]))
    assert (solutions.status, solutions.complete, list(solutions)) == ("SATISFIABLE", True, [])
    some = rr2sat.solutions(PAIRS, limit=2)
    assert (len(list(some)), some.complete) == (2, False)
    assert [found.objective for found in rr2sat.solutions(PAIRS | {"maximize": "x[1]"})] == [3, 3]


def test_solutions_are_sought_only_as_they_are_asked_for():
    countless = {"ints": {"x": {"size": 200, "domain": "0..1"}}}
    assert len({tuple(found["x"]) for found in itertools.islice(rr2sat.solutions(countless), 500)}) == 500


def test_pysat_solves_the_clauses_and_decode_reads_its_answer(examples):
    formula = rr2sat.compile(PAIRS)
    with Cadical153(bootstrap_with=formula.clauses) as sat:
        assert sat.solve() and not formula.optimises
        assert sorted(formula.decode(sat.get_model())["x"]) == [1, 2, 3]
    with pytest.raises(rr2sat.InputError, match="falsify"):
        formula.decode([])

    formula = rr2sat.compile(examples / "roster.json")
    weighted = WCNF()
    weighted.extend(formula.clauses)
    weighted.extend(formula.soft, weights=formula.weights)
    assert formula.decode(RC2(weighted).compute()).objective == 3
    assert formula.dimacs().startswith("c rr2sat format")
    assert not Cadical153(bootstrap_with=rr2sat.compile(examples / "roster.json", bound=2).clauses).solve()


def test_explain_and_least_to_drop(examples):
    conflict = rr2sat.explain(examples / "short-staffed.json")
    assert (conflict.conflict, conflict.minimal, conflict.sum["need"]["total"]) == ([0, 1], True, 16)
    assert "need 16 of value Night" in str(conflict)
    assert (rr2sat.explain(PAIRS).status, rr2sat.explain(PAIRS).constraints) == ("SATISFIABLE", [])
    correction = rr2sat.least_to_drop(examples / "short-staffed.json")
    assert (correction.status, len(correction.dropped)) == ("OPTIMAL", 1)
    assert rr2sat.check(examples / "short-staffed.json", correction.values).violated_hard == correction.dropped


def test_check_and_propagate():
    assert rr2sat.check(PAIRS, rr2sat.solve(PAIRS))
    verdict = rr2sat.check(PAIRS, {"x": np.array([1, 1, 4])})
    assert (bool(verdict), len(verdict.outside_domain), verdict.violated_hard[0]["constraint"]) == (False, 1, 0)
    with pytest.raises(rr2sat.InputError, match="`x` is missing"):
        rr2sat.check(PAIRS, {})
    narrowed = PAIRS | {"constraints": ["all_different(x)", "x[1] < 3", "x[2] < 3"]}
    assert rr2sat.propagate(narrowed, engine="exact")["ints"]["x[3]"] == [3]


def remove_taken_values(model):
    """Forward checking for all_different, which is sound and weak."""
    domains, items = model["ints"], model["constraints"][0]["x"]
    for item, other in itertools.permutations(items, 2):
        if len(domains[item]) == 1:
            domains[other] = [value for value in domains[other] if value != domains[item][0]]
    return {"ints": domains} if all(domains.values()) else None


def test_crosscheck_judges_a_python_function():
    assert rr2sat.crosscheck(remove_taken_values, "all_different", instances=100)
    weak = rr2sat.crosscheck(remove_taken_values, "all_different", expect="hc")
    assert (weak.status, weak.failure["kind"]) == ("FAILED", "missed value")
    assert rr2sat.solve(weak.failure["instance"]).status in ("SATISFIABLE", "UNSATISFIABLE")
    assert rr2sat.crosscheck(lambda model: None, "all_different").failure["kind"] == "unsound"
    assert "ZeroDivisionError" in str(rr2sat.crosscheck(lambda model: 1 / 0, "all_different"))
    assert [engine["engine"] for engine in rr2sat.crosscheck(model=PAIRS, instances=5).engines] == ["cp", "cnf"]


def test_a_notebook_gets_tables_with_their_text_escaped():
    attack = "<script>&"
    model = {
        "enums": {"E": [attack, "b"]},
        "ints": {"x": {"size": ["E", "E"], "domain": "E"}, "y": "E", "long": {"size": [500, 500], "domain": 1}},
        "constraints": [{"for": "e in E", "require": "false", "weight": 1, "name": "<b>{e}"}],
    }
    html = rr2sat.solve(model)._repr_html_()
    assert "<script" not in html and "<b>" not in html
    assert "<th>&lt;script&gt;&amp;</th>" in html and "<td>&lt;b&gt;b</td>" in html
    assert len(html) < 200_000
