"""What needs a process of its own: the commands, and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import sysconfig

import pytest

SCRIPTS = sysconfig.get_path("scripts")
ENVIRONMENT = os.environ | {"PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}


def shell(script, folder):
    return subprocess.run(script, shell=True, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)


def interrupted(command):
    """Sends Ctrl-C after the first line, and returns the exit status with what follows."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            rest, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    return process.returncode, rest


def test_the_package_has_both_commands(examples):
    assert shell("rr2sat tasks.json | solve", examples).stdout.endswith("objective = 6\nOPTIMAL\n")
    failed = shell("rr2sat missing.json", examples)
    assert (failed.returncode, failed.stderr[:6]) == (2, "error:")
    assert "Usage: solve" in shell("solve --help", examples).stdout


def test_minizinc_is_sent_to_the_command_and_not_to_python(tmp_path):
    (tmp_path / "m.fzn").write_text("var 2..2: x :: output_var; solve satisfy;")
    ran = shell("rr2sat minizinc install --dir . > /dev/null && rr2sat/fzn-rr2sat m.fzn", tmp_path)
    assert ran.stdout.startswith("x = 2;")


def test_ctrl_c_makes_the_command_print_its_best(endless, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(endless))
    status, rest = interrupted(["rr2sat", "solve", tmp_path / "m.json", "--json", "--intermediate"])
    assert (status, json.loads(rest.splitlines()[-1])["status"]) == (0, "SATISFIABLE")


@pytest.mark.parametrize("call", ["solver.solve()", "list(solver.solutions())"])
def test_ctrl_c_raises_and_leaves_the_solver_fit_for_use(endless, call):
    script = f"""
import threading, rr2sat
solver = rr2sat.Solver({endless})
threading.Timer(0.5, lambda: print("searching", flush=True)).start()
try:
    {call}
except KeyboardInterrupt:
    print(solver.solve("mark[40] = 0").status)
"""
    assert interrupted([sys.executable, "-c", script]) == (0, "UNSATISFIABLE\n")
