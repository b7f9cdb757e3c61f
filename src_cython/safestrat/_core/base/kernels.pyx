"""Picks the instruction set when the package is imported."""

cdef extern from "kernels/kernels.h":
    ctypedef enum InstructionSet "ss_instruction_set":
        SS_PORTABLE
        SS_AVX2
        SS_AVX512
        SS_NEON

    const Kernels* ss_kernels_for(InstructionSet wanted)
    void ss_tabulate()

cdef dict INSTRUCTION_SETS = {
    "portable": SS_PORTABLE, "avx2": SS_AVX2, "avx512": SS_AVX512, "neon": SS_NEON,
}


def available():
    """The instruction sets that can run here, the widest last."""
    return [name for name, code in INSTRUCTION_SETS.items() if ss_kernels_for(code) != NULL]


def active():
    return next(name for name, code in INSTRUCTION_SETS.items() if ss_kernels_for(code) == vector)


def activate(name):
    global vector
    if name not in available():
        raise KeyError(name)
    vector = ss_kernels_for(INSTRUCTION_SETS[name])


ss_tabulate()
scalar = ss_kernels_for(SS_PORTABLE)
activate(available().pop())
