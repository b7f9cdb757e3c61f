#include "kernels.h"

#if SS_X86
#include "vector_avx2.h"
#define KERNEL_TABLE ss_avx2_kernels
#include "table.h"
#endif
