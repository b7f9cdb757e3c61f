import subprocess
import sys

import pandas as pd
import pytest

import safestrat as ss
from support.samples import ROOT
from support.shell import safestrat

EXAMPLE = ROOT / "examples" / "simulated_trial.csv"
RECORDS = [
    "analyze",
    EXAMPLE,
    "--group",
    "arm",
    "--outcome",
    "recovered",
    "--control",
    "placebo",
    "--stratum",
    "site",
]
TRIAL = pd.read_csv(EXAMPLE)
BLOCKS = ss.Blocks.from_records(TRIAL.arm, TRIAL.recovered, TRIAL.site, control="placebo")


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("", {}),
        (
            "--alpha 0.01 --crosstalk mix --effect risk_ratio --simultaneous",
            {"alpha": 0.01, "crosstalk": "mix", "effect": "risk_ratio", "simultaneous": True},
        ),
        (
            "--null -0.1 --alternative greater --side lower --cells 32",
            {"null": -0.1, "alternative": "greater", "side": "lower", "cells": 32},
        ),
        (
            "--combiner switch --switch-at 5:30 --eta 2",
            {"combiner": ss.Switch(range(5, 31), eta=2)},
        ),
        (
            "--known-odds-ratio 2 --grid-size 100 --prior 1 2 3 4",
            {
                "crosstalk": ss.KnownOddsRatio(2, grid_size=100),
                "prior": ss.BetaPrior((1, 2), (3, 4)),
            },
        ),
        (
            "--weights North=2 east=1 south=1 --method rounds",
            {"weights": {"north": 2, "east": 1, "south": 1}, "method": "rounds"},
        ),
        (
            "--strata south north east west --combiner average",
            {"strata": ["south", "north", "east", "west"], "combiner": ss.Average()},
        ),
        ("--test conditional --prior-scale 0.5", {"test": "conditional", "prior_scale": 0.5}),
    ],
)
def test_json_is_the_python_result(options, settings):
    assert (
        safestrat(*RECORDS, "--json", *options.split()).json
        == ss.analyze(BLOCKS, **settings).to_dict()
    )


def test_as_a_process():
    done = subprocess.run(
        [sys.executable, "-m", "safestrat", *RECORDS], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, safestrat(*RECORDS).out, "")
    assert 'the rate of recovered = 1 or yes under treatment ("drug")' in " ".join(
        done.stdout.split()
    )


def test_warnings_go_to_standard_error_and_into_the_report():
    done = safestrat(*RECORDS, "--nb", "north=3", "east=3", "south=2", "--json")
    assert done.err == f"safestrat: warning: {done.json['warnings'][0]}\n"
    assert "na=1, nb=1 would fit" in done.err


def test_periods_use_the_conditional_test():
    report = safestrat(*RECORDS, "--period", "enrolled", "--last-is-open", "--json").json
    assert (report["test"]["procedure"], report["unused"]) == ("SafeCMH", 302)


@pytest.mark.parametrize(
    "options", [["n0", "e1", "n1", "--stratum", "trial"], ["f0", "e1", "f1", "--non-events"]]
)
def test_one_table_per_row(tmp_path, options):
    (tmp_path / "t.csv").write_text(
        "trial,e0,n0,f0,e1,n1,f1\nx,10,50,40,22,50,28\ny,4,40,36,13,50,37\n"
    )
    report = safestrat("analyze", tmp_path / "t.csv", "--json", "--counts", "e0", *options).json
    assert (
        report["test"]
        == ss.SafeCMH().update(ss.Blocks([10, 4], [22, 13], na=[50, 40], nb=50)).to_dict()
    )
    assert "conditional test" in report["notes"][0]


def test_design():
    options = (
        "--effect-size 0.3 --power 0.8 --control-rate 0.2 0.4 --nb 2 --trials 100 --rng 3 --json"
    )
    expected = ss.design(0.3, 0.8, control_rate=[0.2, 0.4], nb=2, trials=100, rng=3)
    assert safestrat("design", *options.split()).json == expected.to_dict()


@pytest.mark.parametrize("command", [RECORDS, ["design", "--effect-size", "0.3", "--blocks", "50"]])
def test_plot_writes_one_page(tmp_path, command):
    assert safestrat(*command, "--plot", tmp_path / "page.pdf").code == 0
    assert b"/Count 1" in (tmp_path / "page.pdf").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["analyze", "absent.csv", *RECORDS[2:]], "absent.csv: No such file"),
        (RECORDS[:4], "give --outcome, --control"),
        ([*RECORDS, "--alpha", "5"], "alpha must be"),
        ([*RECORDS, "--alpha", "five"], "--alpha"),
        ([*RECORDS, "--control", "plcebo"], "control is 'plcebo', but arm has only"),
        ([*RECORDS, "--counts", *"abcd"], "does not go with --counts"),
        ([*RECORDS, "--eta", "2"], "--eta needs"),
        ([*RECORDS, "--weights", "north=1"], "not in weights: 'east', 'south'"),
        (
            [*RECORDS, "--period", "enrolled", "--null", "0.1"],
            "--null does not apply to the conditional test",
        ),
        ([*RECORDS, "--plot", "page.doc"], "must end in"),
        (["design", "--effect-size", "0.00001", "--power", "0.8"], "cannot be reached"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message):
    done = safestrat(*arguments)
    assert done.is_refusal()
    assert message in done.err


@pytest.mark.parametrize(
    ("sizes", "warning"),
    [([10, 30, 20, 60], "sum of the others"), ([10, 20, 35, 40, 55], "running totals")],
)
def test_totals_draw_a_warning(tmp_path, sizes, warning):
    (tmp_path / "t.csv").write_text(
        "\n".join(["ya,na,yb,nb", *(f"{n // 5},{n},{n // 2},{n}" for n in sizes)])
    )
    assert (
        warning in safestrat("analyze", tmp_path / "t.csv", "--counts", "ya", "na", "yb", "nb").err
    )
