"""A local cluster on the loopback address."""

import json
import os
import signal
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

import rr2sat
from rr2sat import cluster


@pytest.fixture(scope="module")
def client():
    local = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with local, Client(local) as client:
        yield client


@pytest.fixture
def queens(examples):
    return examples / "queens.json"


RULER = {
    "ints": {"mark": {"size": 7, "domain": "0..49"}},
    "constraints": [
        {"for": "i in 2..7", "require": "mark[i-1] < mark[i]"},
        "all_different(mark[j] - mark[i] for i in 1..7, j in i+1..7)",
    ],
    "minimize": "mark[7]",
}


def rows(solutions):
    return sorted(solution["row"] for solution in solutions)


def results(folder):
    return [json.loads(path.read_text().splitlines()[-1]) for path in folder.rglob("*.out")]


@pytest.mark.parametrize("name", ["tasks", "exams", "month", "roster", "sudoku"])
def test_the_answer_is_that_of_one_machine(client, examples, name):
    ours, theirs = cluster.solve(examples / f"{name}.json", client, parts=6), rr2sat.solve(examples / f"{name}.json")
    assert (ours.status, ours.objective, ours.objectives) == (theirs.status, theirs.objective, theirs.objectives)


def test_later_parts_get_the_best_objective_and_progress_is_told(client, tmp_path):
    heard = []
    result = cluster.solve(RULER, client, folder=tmp_path, parts=16, search=0, progress=heard.append)
    assert (result.status, result.objective) == ("OPTIMAL", 25)
    assert any("best_known" in result for result in results(tmp_path))
    assert (heard[-1].done, heard[-1].running, heard[-1].waiting, heard[-1].objective) == (16, 0, 0, 25)


def test_a_part_that_outlasts_its_budget_is_split(client, queens, tmp_path):
    listing = cluster.solutions(queens, client, {"n": 7}, folder=tmp_path, parts=2, budget=0.001)
    assert rows(listing) == rows(rr2sat.solutions(queens, {"n": 7}))
    assert listing.complete and (tmp_path / "part-1" / "split.json").exists()


def test_the_rest_is_stopped_once_the_answer_is_known(client, tmp_path):
    # Only where `easy` is 0 must thirty pigeons find holes, in a way that hides it from presolve.
    pigeons = {"for": "a in 1..30, b in 1..a-1", "require": "easy = 1 or (x[a] - a) * 2 != (x[b] - b) * 2"}
    holes = {"for": "a in 1..30", "require": "x[a] - a in 1..29"}
    model = {"ints": {"easy": "0..1", "x": {"size": 30, "domain": "1..60"}}, "constraints": [pigeons, holes]}
    assert cluster.solve(model, client, folder=tmp_path, parts=40, budget=3600)["easy"] == 1
    assert len(results(tmp_path)) < 40
    # Both threads are free again.
    assert [client.submit(abs, -1, workers=[worker], pure=False).result(60) for worker in client.nthreads()] == [1, 1]


def test_a_time_limit_gives_the_best_so_far(client, endless):
    result = cluster.solve(endless, client, parts=4, search=0, time_limit=4)
    assert result.status == "SATISFIABLE" and result.bound < result.objective
    assert cluster.solve(endless, client, time_limit=0).status == "UNKNOWN"


def test_a_worker_that_is_killed_changes_nothing(client, queens):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_once(progress):
        if progress.done >= 3 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    listing = cluster.solutions(queens, client, {"n": 9}, parts=24, progress=kill_once)
    assert rows(listing) == rows(rr2sat.solutions(queens, {"n": 9}))
    assert listing.complete and not victims
    client.wait_for_workers(2)


def test_a_driver_that_is_killed_is_resumed(client, queens, tmp_path):
    script = f"""
import os, distributed, rr2sat.cluster
client = distributed.Client({client.scheduler.address!r})
die = lambda progress: progress.done >= 5 and os.kill(os.getpid(), 9)
rr2sat.cluster.solutions({str(queens)!r}, client, {{"n": 9}}, folder={str(tmp_path)!r}, parts=24, progress=die)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.out")}
    assert 5 <= len(before) < 24
    listing = cluster.solutions(queens, client, {"n": 9}, folder=tmp_path)
    assert rows(listing) == rows(rr2sat.solutions(queens, {"n": 9})) and listing.complete
    assert before == {path: path.stat().st_mtime_ns for path in before}


def test_bad_arguments_are_named(client, queens, tmp_path):
    with pytest.raises(rr2sat.InputError, match="distributed.Client"):
        cluster.solve(queens, "localhost")
    with pytest.raises(rr2sat.InputError, match="budget"):
        cluster.solve(queens, client, budget=0)
    cluster.solve(queens, client, folder=tmp_path, parts=2)
    with pytest.raises(rr2sat.InputError, match="another model"):
        cluster.solve(queens, client, {"n": 5}, folder=tmp_path)


def test_a_part_that_was_edited_is_an_error_and_no_endless_loop(client, queens, tmp_path):
    cluster.solve(queens, client, {"n": 3}, folder=tmp_path, parts=1)
    (tmp_path / "part-1.out").unlink()
    (tmp_path / "part-1.json").write_text((tmp_path / "part-1.json").read_text().replace("Queens", "Rooks"))
    with pytest.raises(rr2sat.InputError, match="no result of .*part-1.json is accepted"):
        cluster.solve(queens, client, {"n": 3}, folder=tmp_path)
