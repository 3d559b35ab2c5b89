//! Why a formula holds and why not, as data.
