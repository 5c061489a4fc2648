//! The run-time half of flowfuse.
