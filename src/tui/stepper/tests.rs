//! The panes, driven by keys and read from a buffer.
