"""Runs bridge_tests.R, and compares what it saves with Python's own results."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import safestrat as ss
from support.samples import FIXTURES, ROOT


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
    environment = {**os.environ, "RETICULATE_PYTHON": sys.executable, **variables}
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
    script = Path(__file__).with_name("bridge_tests.R")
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


def test_the_manuals_examples(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = re.findall(
        r"^```r\n(.*?)^```", (ROOT / "docs" / "r.md").read_text(), re.DOTALL | re.MULTILINE
    )
    (tmp_path / "manual.R").write_text("\n".join(["options(warn = 2)", *blocks]))
    assert "Decision" in rscript(tmp_path, "manual.R")
