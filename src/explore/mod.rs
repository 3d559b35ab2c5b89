//! Answers about all plays of a game.
