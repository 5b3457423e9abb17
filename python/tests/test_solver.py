import threading

import pytest

import rr2sat


@pytest.fixture
def solver():
    solver = rr2sat.Solver()
    solver.add_int("x", "1..4", size=3)
    solver.add("all_different(x)")
    return solver


def test_it_grows_and_changes_its_objective(solver):
    solver.minimize("sum(x)")
    assert solver.solve().objective == 6
    solver.add_set("used", ub="1..4", lb=[4])
    solver.add(["used = image(x)", {"require": "x[1] = 3", "weight": 5, "name": "wish"}])
    assert solver.solve().objective == 8
    solver.maximize("x[1]")
    assert solver.solve().objective == 3
    solver.add("x[1] != 3")
    solver.clear_objective()
    result = solver.solve()
    assert (result.objective, result.violated[0]["name"], result.violated[0]["constraint"]) == (5, "wish", 2)


def test_assumptions_hold_for_one_search_and_give_a_core(solver):
    loop = {"for": "i in 2..3", "require": "x[i] < 3"}
    result = solver.solve(["x[2] != 4", "x[1] = 1", loop])
    assert (result.status, result.core) == ("UNSATISFIABLE", ["x[1] = 1", loop])
    assert solver.solve("x[1] = 4")["x"][0] == 4
    with pytest.raises(rr2sat.InputError, match="assumption 1"):
        solver.solve(["x[1] = 1", "y = 1"])
    with pytest.raises(rr2sat.InputError, match="no weight"):
        solver.solve({"require": "x[1] = 1", "weight": 1})
    solver.add("sum(x) > 9")
    assert (solver.solve("x[1] = 4").status, solver.explain().conflict) == ("UNSATISFIABLE", [0, 1])


def test_an_addition_with_an_error_adds_nothing(solver):
    with pytest.raises(rr2sat.InputError, match="constraint 2"):
        solver.extend({"data": {"k": 1}, "ints": {"y": "0..1"}, "constraints": ["x[1] > 9", "nonsense"]})
    solver.extend({"data": {"k": 2}, "ints": {"y": "k..k"}})
    assert solver.solve()["y"] == 2


def test_it_keeps_the_names_and_the_solution_that_it_has(examples):
    solver = rr2sat.Solver(examples / "month.json")
    before = solver.solve()
    solver.add({"require": f"shift[Ana,3] = {before['shift'][0][2]} and nights(Bo) <= 9", "weight": 4})
    assert solver.solve() == before


def test_a_hint_is_followed(solver):
    for hint in ([4, 2, 3], [2, 1, 4]):
        solver.hint({"x": hint})
        assert solver.solve()["x"] == hint


def test_another_thread_runs_during_a_search_and_can_stop_it(endless):
    solver, has_solution = rr2sat.Solver(endless), threading.Event()
    threading.Thread(target=lambda: has_solution.wait() and solver.stop()).start()
    first = solver.solve(on_solution=lambda _: has_solution.set())
    assert first.status == "SATISFIABLE"
    assert solver.solve(time_limit=0.1).objective <= first.objective


def test_a_callback_that_fails_ends_the_search_and_not_the_solver(endless):
    solver = rr2sat.Solver(endless)
    with pytest.raises(rr2sat.Error, match="middle of another call"):
        solver.solve(on_solution=lambda _: solver.add("mark[1] = 0"))
    assert solver.solve("mark[40] = 0").core == ["mark[40] = 0"]
