//! How gdlide words what it says to people: counts, lists and "did you mean".

mod dot;
mod quantities;
mod spelling;

pub use dot::{Align, dot_label};
pub use quantities::{column_width, counted, counted_or_no, grouped, list, short_list};
pub use spelling::{closest, did_you_mean, differ_inside, is_misspelling, slips_between};
