import os
import shutil
import subprocess
import sys
from pathlib import Path

import safestrat as ss
from support.samples import ROOT

PACKAGE = Path(ss.__file__).parent
# Each layer may import only those before it.


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_downstream_package_runs_and_passes_strict_mypy(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(Path(__file__).with_name("downstream"), source)
    python(
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        source,
    )
    code = "import trialwatch; print(trialwatch.watch([0] * 20, [1] * 20)[0])"
    assert python("-c", code, cwd=site) == "True\n"
    # mypy cannot see through an editable install.
    found_at = {} if PACKAGE.parent.name == "site-packages" else {"PYTHONPATH": str(PACKAGE.parent)}
    assert "Success" in python(
        "-m", "mypy", "--strict", "trialwatch", cwd=site, env={**os.environ, **found_at}
    )


def test_the_import_is_light(tmp_path):
    procedures = "SafeTest, SafeCMH, StratumCS, MinCS, MeanCS"
    code = f"import sys; from safestrat import {procedures}; print(*sys.modules)"
    loaded = python("-c", code, cwd=tmp_path).split()
    assert not {"scipy", "narwhals", "matplotlib", "pandas", "tqdm", "concurrent"} & set(loaded)


def test_a_clone_that_shadows_the_installed_package_still_works(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "safestrat", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    environment = {**os.environ, "PYTHONPATH": str(Path(ss._core.__path__[0]).parents[1])}
    code = "import safestrat as ss; print(ss.SafeTest().e_value, ss.__file__)"
    assert python("-c", code, cwd=tmp_path, env=environment).split(maxsplit=1) == [
        "1.0",
        f"{tmp_path / 'safestrat' / '__init__.py'}\n",
    ]


def test_the_package_carries_its_types_and_r_code():
    for name in (
        "py.typed",
        "_core/engines/engine.pyi",
        "_r/safestrat/R/wire.R",
        "_r/safestrat/DESCRIPTION",
        ss.r_bridge(),
    ):
        assert (PACKAGE / name).is_file()


def test_a_core_built_from_other_sources_is_refused(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "safestrat", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    (tmp_path / "src_cython").mkdir()
    (tmp_path / "src_cython" / "changed.pyx").write_text("pass")
    environment = {**os.environ, "PYTHONPATH": str(Path(ss._core.__path__[0]).parents[1])}
    done = subprocess.run(
        [sys.executable, "-c", "import safestrat"],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert "built from other sources than this clone's: reinstall it" in done.stderr


def test_a_small_look_loads_nothing_slow(tmp_path):
    flags = "--group arm --outcome recovered --control placebo --stratum site --time enrolled"
    arguments = ["monitor", str(ROOT / "examples/simulated_trial.csv"), *flags.split()]
    code = f"import sys, safestrat._cli.main as m; m.main({arguments}); print(*sys.modules)"
    loaded = python("-c", code, cwd=tmp_path).split()
    assert "Decision" in loaded
    assert not {"scipy", "narwhals", "matplotlib", "zipfile"} & set(loaded)
