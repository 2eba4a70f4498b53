import subprocess
import sys

import pytest

from derive.cli import main


@pytest.mark.parametrize("command", [[], ["build"]])
def test_help_imports_no_sympy(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "derive", *command, "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("Usage: derive")
    assert "click" in done.stderr
    assert "sympy" not in done.stderr


def test_the_manual_names_every_command_and_option(pytestconfig):
    manual = (pytestconfig.rootpath / "docs/commands.md").read_text(encoding="utf-8")
    for name, command in main.commands.items():
        assert f"derive {name}" in manual
        assert [
            flag for option in command.params for flag in option.opts if flag[0] == "-" and flag not in manual
        ] == []


def test_an_interruption_is_not_reported_as_wrong_mathematics(derive, problem):
    assert derive("verify", problem("p.py", "raise KeyboardInterrupt")).exit_code == 130


def test_a_fault_of_our_own_shows_its_traceback_only_on_request(derive, problem, monkeypatch):
    monkeypatch.setattr("derive.exam.loading.load_exam", lambda *_, **options: {}["key"])
    quiet = derive("verify", problem("p.py"))
    assert quiet.exit_code == 2
    assert quiet.stderr.startswith("p.py: derive itself failed (KeyError")
    monkeypatch.setenv("DERIVE_TRACEBACK", "1")
    assert "Traceback" in derive("verify", "p.py").stderr
