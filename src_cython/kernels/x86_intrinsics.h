#include <immintrin.h>

/* For the MSVC target, Clang's immintrin.h leaves out whatever no compiler flag has enabled. */
#if defined(__clang__) && defined(_MSC_VER)
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <fmaintrin.h>
#include <avx512fintrin.h>
#endif
