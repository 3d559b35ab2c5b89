//! Epistemic strategies: narrowing a game's moves by what its roles know.
