//! The IDE: events, actions, panes, the worker thread and the file watcher.
