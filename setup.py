"""Lists the compiled modules. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src_cython")
CHECKED = os.environ.get("SAFESTRAT_CHECKED") == "1"
STABLE_ABI = os.environ.get("SAFESTRAT_STABLE_ABI") == "1"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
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

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"build/cython{'-checked' * CHECKED}",
        compiler_directives=DIRECTIVES,
        include_path=[str(CORE)],
    ),
    options={
        "build_ext": {"parallel": os.cpu_count()},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
