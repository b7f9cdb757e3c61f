"""Runs the R scripts beside it, and compares what they find with Python's own results."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from support.samples import CASES, FIXTURES, ROOT
from support.trials import export, trial

HERE = Path(__file__).parent


def r_can_start_this_python():
    """reticulate 1.28, for one, cannot start Python 3.12."""
    if shutil.which("Rscript") is None:
        return False
    command = ["Rscript", "-e", "stopifnot(reticulate::py_eval('1') == 1)"]
    environment = {**os.environ, "RETICULATE_PYTHON": sys.executable}
    return subprocess.run(command, env=environment, capture_output=True).returncode == 0


pytestmark = pytest.mark.skipif(
    not (os.environ.get("SAFESTRAT_REQUIRE_R") or r_can_start_this_python()),
    reason="the R bridge's tests need R, and a reticulate that can start this Python",
)


def rscript(folder, *arguments, **variables):
    environment = {
        **os.environ,
        "RETICULATE_PYTHON": sys.executable,
        "R_TEST_FOLDER": str(HERE),
        **variables,
    }
    done = subprocess.run(
        ["Rscript", *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_bridge(tmp_path, locale):
    ss.save(
        ss.SafeTest([1, 2]).update(ss.Blocks([0, 0, 1], [1, 1, 1], [1, 2, 1])),
        tmp_path / "from_python",
    )
    script = HERE / "bridge_tests.R"
    rscript(tmp_path, script, FIXTURES / "r_results.json", LC_ALL=locale)

    blocks = ss.Blocks([0, 0, 1, 0] * 15, [1, 2, 1, 0] * 15, ["Zürich", "NA", "東京"] * 20, nb=2)
    strata = ["NA", "Zürich", "東京"]
    expected = {
        "test": ss.SafeTest(
            strata,
            crosstalk="mix",
            combiner=ss.Switch(list(range(5, 21))),
            null=-0.1,
            alternative="greater",
        ),
        "stratum": ss.StratumCS(effect="risk_ratio", crosstalk=ss.KnownOddsRatio(2)),
        "min": ss.MinCS(
            strata, side="upper", combiner=ss.PseudoBayes(2), prior=ss.BetaPrior(a=(1, 2))
        ),
        "max": ss.MaxCS(strata, cells=32, alpha=0.1),
        "mean": ss.MeanCS(dict(zip(strata, [1, 2, 1], strict=True)), method="rounds"),
        "cmh": ss.SafeCMH(prior_scale=2),
    }
    for name, procedure in expected.items():
        assert ss.load(tmp_path / name).to_dict() == procedure.update(blocks).to_dict(), name
    planned = ss.SafeCMH(planned=1000).update(blocks).replan(200).update(ss.Blocks(0, 1, nb=2))
    assert ss.load(tmp_path / "planned").to_dict() == planned.to_dict()


@pytest.mark.parametrize("seed", [0, 1])
def test_data_frames_and_trials(tmp_path, seed):
    frame, rng = pd.DataFrame(export(seed)).drop(columns="moment"), np.random.default_rng(seed)
    frame["site"] = np.array(["north", "south", "east", ""])[
        np.where(rng.random(600) < 0.02, 3, frame.site)
    ]
    frame["ok"] = frame.ok.mask(rng.random(600) < 0.03)
    frame.to_csv(tmp_path / "export.csv", index=False)
    records, settings = (frame.arm, frame.ok), {"control": "old", "missing": "drop"}
    expected = [
        ss.SafeTest().update(ss.Blocks.from_records(*records, frame.site, **settings)),
        ss.SafeCMH().update(ss.Blocks.from_periods(*records, frame.day, frame.site, **settings)),
        trial(planned=700, missing="drop").look(frame),
    ]
    rscript(tmp_path, HERE / "trial_tests.R", *(repr(each.log_e_value) for each in expected))


def test_choosing_rows_and_the_history_of_a_trial(tmp_path):
    rscript(tmp_path, HERE / "export_tests.R", CASES)


def test_the_other_kinds_of_outcome(tmp_path):
    survival = ss.Trial(
        group="arm",
        control="placebo",
        outcome=ss.TimeToEvent("days", event="died"),
        time="enrolled",
        stratum="site",
        planned=320,
    )
    outcome = ss.Numeric("revenue", covariates=["spent_before"], bounds=(0, 200))
    revenue = ss.Trial(
        group="variant", control="old", outcome=outcome, time="date", stratum="device", planned=4200
    )
    expected = [
        repr(each.look(ROOT / "examples" / f"simulated_{name}.csv").log_e_value)
        for name, each in (("survival", survival), ("revenue", revenue))
    ]
    rscript(tmp_path, HERE / "outcome_tests.R", ROOT / "examples", *expected, LC_ALL="C.UTF-8")


def test_studies_and_summaries(tmp_path):
    rscript(tmp_path, HERE / "study_tests.R", ROOT / "examples")


def test_released_results_go_on(tmp_path):
    rscript(tmp_path, HERE / "released_tests.R", FIXTURES / "released" / "results.rds")


def test_released_trials_go_on(tmp_path):
    rscript(tmp_path, HERE / "released_trial_tests.R", FIXTURES / "released_1_2" / "results.rds")


CALL = 'safestratTest(rep(0, 9), rep(1, 9), crosstalk = "none")'
LOG_E = f"{ss.SafeTest(crosstalk='none').update(ss.Blocks([0] * 9, [1] * 9)).log_e_value:.6g}"


def run_r(folder, code, **variables):
    (folder / "script.R").write_text(code)
    return rscript(folder, "script.R", **variables)


def test_sourced_code_survives_a_saved_workspace_and_reaches_workers(tmp_path):
    run_r(
        tmp_path, f'source(reticulate::import("safestrat")$r_bridge()); x <- {CALL}; save.image()'
    )
    code = f"""
        load(".RData")
        print(safestratUpdate(x, numeric(), numeric()))
        workers <- parallel::makePSOCKcluster(1, master = "127.0.0.1")
        parallel::clusterExport(workers, "safestratTest")
        print(parallel::clusterEvalQ(workers, {CALL})[[1]])
        parallel::stopCluster(workers)
    """
    assert run_r(tmp_path, code).count(f"(log {LOG_E})") == 2


def test_the_package_is_clean_and_another_can_import_it(tmp_path):
    def r_command(*arguments):
        environment = {**os.environ, "RETICULATE_PYTHON": sys.executable, "R_LIBS": str(library)}
        # No repository is asked about the package's dependencies.
        environment["_R_CHECK_FORCE_SUGGESTS_"] = "false"
        environment["R_PROFILE_USER"] = str(tmp_path / "profile.R")
        done = subprocess.run(
            ["R", "CMD", *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    library = tmp_path / "library"
    library.mkdir()
    (tmp_path / "src" / "contrib").mkdir(parents=True)
    (tmp_path / "src" / "contrib" / "PACKAGES").touch()
    (tmp_path / "profile.R").write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n')
    r_command("build", ss.r_package())
    archive = f"safestrat_{ss.__version__}.tar.gz"
    report = r_command("check", "--no-manual", archive)
    assert "Status: OK" in report, report
    assert "Decision" in (tmp_path / "safestrat.Rcheck" / "safestrat-Ex.Rout").read_text()
    r_command("INSTALL", "-l", library, archive, HERE / "trialwatch")
    code = """
        library(trialwatch)
        stopifnot(!reticulate::py_available(), length(ls(all.names = TRUE)) == 0)
        print(watch(rep(0, 9), rep(1, 9)))
        workers <- parallel::makePSOCKcluster(1, master = "127.0.0.1")
        print(parallel::clusterCall(workers, watch, rep(0, 9), rep(1, 9))[[1]])
        parallel::stopCluster(workers)
    """
    assert run_r(tmp_path, code, R_LIBS=str(library)).count(f"(log {LOG_E})") == 2


def test_the_manuals_examples(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = re.findall(
        r"^```r\n(.*?)^```", (ROOT / "docs" / "r.md").read_text(), re.DOTALL | re.MULTILINE
    )
    (tmp_path / "manual.R").write_text("\n".join(["options(warn = 2)", *blocks]))
    assert "Decision" in rscript(tmp_path, "manual.R")


def test_one_planned_look_rejects_where_the_exact_mantel_haenszel_test_does(tmp_path):
    code = """
        source(reticulate::import("safestrat")$r_bridge())
        set.seed(1)
        for (run in 1:60) {
          d <- data.frame(k = 1:3, na = sample(5:60, 3), nb = sample(5:60, 3))
          d <- transform(d, ya = rbinom(3, na, 0.3), yb = rbinom(3, nb, 0.5))
          tables <- array(with(d, rbind(yb, ya, nb - yb, na - ya)), c(2, 2, 3))
          trial <- safestratTrial(counts = c("ya", "na", "yb", "nb"), stratum = "k",
                                  planned = sum(tables))
          cat(mantelhaen.test(tables, exact = TRUE, alternative = "greater")$p.value,
              as.integer(suppressWarnings(safestratLook(trial, d))$rejected), "\\n")
        }
    """
    found = [tuple(map(float, line.split())) for line in run_r(tmp_path, code).splitlines()]
    assert {rejected for p, rejected in found if p < 0.9 * 0.05 / 2} == {1}
    assert {rejected for p, rejected in found if p > 0.05} == {0}
