#include "kernels.h"

#include "vector_portable.h"
#define KERNEL_TABLE ss_portable_kernels
#include "table.h"
