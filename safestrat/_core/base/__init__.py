"""Buffers that can be saved and rewound, and the choice of kernels."""
