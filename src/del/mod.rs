//! Dynamic epistemic logic, and translations to and from it.
