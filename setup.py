"""Lists the compiled modules. Everything else is in pyproject.toml."""

import gc
import multiprocessing
import os
import runpy
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src_cython")
CHECKED = os.environ.get("SAFESTRAT_CHECKED") == "1"
# One wheel serves every Python, and it compiles sooner: Cython leaves out its inlined shortcuts.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
GENERATED = Path(f"build/cython{'-checked' * CHECKED}")

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
}
MACROS = [("SAFESTRAT_CHECKED", "1")] * CHECKED + [("Py_LIMITED_API", "0x030B0000")] * STABLE_ABI
FLAGS = [] if sys.platform == "win32" else ["-O3", "-fno-math-errno"] + ["-g0"] * (not CHECKED)
HEADERS = sorted(str(path) for path in CORE.glob("kernels/*.h"))
KERNELS = sorted(str(path) for path in CORE.glob("kernels/*.c"))

extensions = [
    Extension(
        ".".join(source.relative_to(CORE).with_suffix("").parts),
        [str(source)] + KERNELS * (source.stem == "kernels"),
        include_dirs=[str(CORE)],
        depends=HEADERS if source.stem == "kernels" else [str(CORE / "kernels/kernels.h")],
        define_macros=MACROS,
        extra_compile_args=FLAGS,
        py_limited_api=STABLE_ABI,
    )
    for source in sorted(CORE.glob("safestrat/_core/*/*.pyx"))
]


def declarations_have_changed() -> bool:
    """Cython does not follow relative cimports between folders, and would keep stale C files."""
    newest = max(path.stat().st_mtime for path in CORE.rglob("*.pxd"))
    return any(path.stat().st_mtime < newest for path in GENERATED.rglob("_core/*/*.c"))


def translate(modules: list[Extension]) -> None:
    # Workers that are not forked would run this file again.
    can_fork = multiprocessing.get_start_method() == "fork"
    # Collecting garbage takes a fifth of Cython's time.
    gc.disable()
    translated = cythonize(
        modules,
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        include_path=[str(CORE)],
        force=declarations_have_changed(),
        nthreads=os.cpu_count() if can_fork else 0,
    )
    gc.enable()
    for module, in_c in zip(modules, translated, strict=True):
        module.sources, module.depends = in_c.sources, in_c.depends


class BuildCore(build_ext):
    """Translates only when it compiles, since pip also runs this file to ask about the package.
    Records beside the core which sources it was built from."""

    def run(self) -> None:
        translate(self.extensions)
        super().run()
        tool = runpy.run_path("safestrat/_core/fingerprint.py")
        record = Path(self.get_ext_fullpath("safestrat._core.record")).with_name(tool["RECORD"])
        record.write_text(tool["fingerprint"](CORE))


setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildCore},
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
