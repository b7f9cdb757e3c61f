/* Asks the processor and the operating system which instruction sets may run. */
#include "kernels.h"

extern const ss_kernels ss_portable_kernels, ss_neon_kernels;

#if SS_X86
extern const ss_kernels ss_avx2_kernels, ss_avx512_kernels;

#ifdef _MSC_VER
#include <intrin.h>

static void cpuid(unsigned leaf, unsigned registers[4])
{
    __cpuidex((int *)registers, (int)leaf, 0);
}

#ifdef __clang__
__attribute__((target("xsave")))
#endif
static unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>

static void cpuid(unsigned leaf, unsigned registers[4])
{
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
}

static unsigned saved_registers(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

static ss_instruction_set best_instruction_set(void)
{
    enum { EAX, EBX, ECX };
    const unsigned fma = 1u << 12, osxsave = 1u << 27, avx = 1u << 28;
    const unsigned avx2 = 1u << 5, avx512f = 1u << 16;
    const unsigned ymm_state = 0x06, zmm_state = 0xe6;
    unsigned registers[4];

    cpuid(0, registers);
    if (registers[EAX] < 7) return SS_PORTABLE;
    cpuid(1, registers);
    if (!has(registers[ECX], fma | osxsave | avx)) return SS_PORTABLE;
    cpuid(7, registers);
    if (!has(registers[EBX], avx2) || !has(saved_registers(), ymm_state)) return SS_PORTABLE;
    return has(registers[EBX], avx512f) && has(saved_registers(), zmm_state) ? SS_AVX512 : SS_AVX2;
}
#endif

const ss_kernels *ss_kernels_for(ss_instruction_set wanted)
{
    if (wanted == SS_PORTABLE) return &ss_portable_kernels;
#if SS_X86
    if (wanted <= best_instruction_set())
        return wanted == SS_AVX2 ? &ss_avx2_kernels : &ss_avx512_kernels;
#elif SS_ARM
    if (wanted == SS_NEON) return &ss_neon_kernels;
#endif
    return NULL;
}
