//! Branching iterator pipelines, fused into one vectorised loop.
