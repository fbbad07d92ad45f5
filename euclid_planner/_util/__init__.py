"""Small helpers for every layer: array types, kernels, threads, colours and wording."""
