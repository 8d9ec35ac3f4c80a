import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import stopelab
from verification import suite
from verification.suite.check import Check, FromSolves, Source

BOOK = Source("A <b>book</b>", "published", "it <i>broke</i>", "a ruler")


@pytest.fixture
def stand_ins(monkeypatch):
    """Put three instant checks in the suite's place. Gives their values, and the order in which they are solved."""
    values = {"one": 1.0, "two": 1.0, "long": 1.0}
    solved = []

    def check(name):
        def measure(_):
            solved.append(name)
            if isinstance(values[name], type):
                raise values[name]
            return [BOOK.within("Length", values[name], 1.0, 0.01, "m")]

        return Check(name, f"Problem {name}", measure)

    long = replace(check("long"), nature="comparison", full=True)
    monkeypatch.setattr(suite, "CHECKS", [check("one"), check("two"), long])
    return values, solved


def test_each_row_is_in_the_terminal_the_summary_and_the_report(cli, stand_ins):
    stand_ins[0]["long"] = 1.005
    status, printed, _ = cli("verify", "--full")
    saved = stopelab.load_result("results/verify").summary["verify"]
    assert (status, saved["passed"], saved["counts"]["comparison"]["pass"]) == (0, True, 1)
    assert {key: saved["rows"][2][key] for key in ("reference", "value", "error", "low", "high")} == approx(
        {"reference": 1, "value": 1.005, "error": 0.005, "low": 0.99, "high": 1.01}
    )
    report = Path("results/verify/report.html").read_text()
    for text in (printed, report):
        verification, comparison = text.split("Comparison, with")
        assert "Verification, against" in verification
        assert "1.005 m" not in verification
        assert all(part in comparison for part in ("1.005 m", "+0.500%", "1%", "book", "published", "pass"))
    assert "<b>book" not in report
    assert "Criterion: it &lt;i&gt;broke" in report
    assert "Set-up: a ruler." in report
    with Path("results/verify/comparison.csv").open() as file:
        assert [row["value"] for row in csv.DictReader(file)] == ["1.005"]


@pytest.mark.parametrize(("value", "verdict"), [(1.02, "miss"), (None, "no answer")])
def test_a_row_that_does_not_pass_exits_1(cli, stand_ins, value, verdict):
    stand_ins[0]["two"] = value
    status, printed, _ = cli("verify", "--json")
    summary = json.loads(printed)
    assert (status, [row["verdict"] for row in summary["verify"]["rows"]]) == (1, ["pass", verdict])
    assert summary["headline"].startswith("MISSED: 1 of 2")
    assert 'class="failing"' in Path("results/verify/report.html").read_text()


def test_a_check_that_raises_has_no_answer_and_is_tried_again_on_resuming(cli, stand_ins):
    values, solved = stand_ins
    values |= {"one": ZeroDivisionError, "long": KeyboardInterrupt}
    cli("verify", "--full")
    values["long"] = 1.0
    status, printed, _ = cli("verify", "--full")
    rows = stopelab.load_result("results/verify").summary["verify"]["rows"]
    assert (status, [row["verdict"] for row in rows]) == (1, ["no answer", "pass", "pass"])
    assert list(rows[0]) == list(rows[1])
    assert "one has no answer: the solve stopped on ZeroDivisionError" in printed
    assert solved == ["one", "two", "long", "one", "long"]


def test_a_fault_of_the_machine_ends_the_run(cli, stand_ins):
    stand_ins[0]["one"] = PermissionError
    assert (cli("verify")[0], stand_ins[1]) == (1, ["one"])


def test_an_interrupted_run_resumes_and_a_finished_one_starts_afresh(cli, stand_ins):
    values, solved = stand_ins
    values["long"] = KeyboardInterrupt
    assert cli("verify", "--full")[0] == 130
    values["long"] = 1.0
    assert json.loads(cli("verify", "--full", "--json")[1])["verify"]["resumed"] == ["one", "two"]
    assert solved == ["one", "two", "long", "long"]
    assert json.loads(cli("verify", "--full", "--json")[1])["verify"]["resumed"] == []


def test_checks_share_a_solve_and_only_a_cache_keeps_it(monkeypatch, tmp_path):
    solved = []

    def length(_case, _progress, metres):
        solved.append(metres)
        return {"value": metres} if metres else {"failure": "the ruler broke"}

    def check(name, metres):
        def compose(programme):
            answer = programme.answer(length, None, seconds=1, metres=metres)
            return [BOOK.within("Length", answer and answer["value"], 1.0, 0.01)]

        return Check(name, name, FromSolves(compose))

    def run(**options):
        return stopelab.verify(out=tmp_path / "out", **options).summary["verify"]

    monkeypatch.setattr(suite, "CHECKS", [check("one", 1.0), check("two", 1.0), check("lost", 0.0)])
    rows = run()["rows"]
    assert [(row["verdict"], row["note"]) for row in rows] == [
        ("pass", ""),
        ("pass", ""),
        ("no answer", "The ruler broke."),
    ]
    assert (run(cache=tmp_path / "kept")["resumed"], solved) == ([], [1, 0, 1, 0])
    assert (run(cache=tmp_path / "kept")["resumed"], solved) == (["one", "two", "lost"], [1, 0, 1, 0])


def test_what_other_code_saved_or_what_is_damaged_is_solved_again(cli, stand_ins):
    stand_ins[0]["long"] = KeyboardInterrupt
    cli("verify", "--full")
    one, two = (Path(f"results/verify/unfinished/{name}.json") for name in ("one", "two"))
    one.write_text(json.dumps(json.loads(one.read_text()) | {"code": "older"}))
    two.write_text(two.read_text()[:40])
    assert json.loads(cli("verify", "--json")[1])["verify"]["resumed"] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing"], "no check named 'nothing'"),
        (["--jobs", 0], "--jobs 0"),
        (["--out", "/dev/null/x"], "--out"),
        (["--cache", "/dev/null/x"], "--cache"),
    ],
)
def test_a_bad_request_is_refused_before_any_solve(cli, stand_ins, arguments, message):
    status, _, errors = cli("verify", *arguments)
    assert (status, message in errors, stand_ins[1]) == (2, True, [])


def test_the_list_names_every_check(cli):
    assert [each["name"] for each in json.loads(cli("verify", "--list", "--json")[1])] == [c.name for c in suite.CHECKS]
    assert "table-5.1/cohesion-16" in cli("verify", "--list")[1]


def test_two_jobs_and_two_ranks_agree(python):
    command = ["-m", "stopelab", "verify", "triaxial", "dam/short", "--json"]
    runs = [python(*command, "--jobs", 2), python(*command, ranks=2)]
    assert [run.returncode for run in runs] == [0, 0], runs
    by_jobs, by_ranks = ([row["value"] for row in json.loads(run.stdout)["verify"]["rows"]] for run in runs)
    assert by_ranks == approx(by_jobs, rel=1e-4)
