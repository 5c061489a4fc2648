//! The compiler behind flowfuse.
