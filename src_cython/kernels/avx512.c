#include "kernels.h"

#if SS_X86
#include "vector_avx512.h"
#define KERNEL_TABLE ss_avx512_kernels
#include "table.h"
#endif
