//! The tree of plays, play files, and replay after a reload.
