#include "kernels.h"

#if SS_ARM
#include "vector_neon.h"
#define KERNEL_TABLE ss_neon_kernels
#include "table.h"
#endif
