//! Text, selections, edits and undo. It knows nothing of the terminal.
