//! Datalog over sets of worlds. It knows nothing of turns or roles.
