//! Play files and the tree of plays.
