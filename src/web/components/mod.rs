//! The parts that pages are built from. Each is a struct with its template in `templates/components`, and a method
//! of `Ui` that makes it.

mod badge;
mod chart;
mod field;
mod frame;
mod history;
mod lists;
mod tables;

pub use chart::Chart;
pub use field::{Choice, Field};

/// A component's own template has escaped what it shows.
macro_rules! html_safe {
    ($($component:ty),+) => {$(
        impl askama::filters::HtmlSafe for $component {}
    )+};
}
use html_safe;
