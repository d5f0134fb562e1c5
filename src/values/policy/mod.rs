//! The pricing-policy language: reading it, checking it, and compiling it to SQL.

mod check;
mod compile;
mod parser;
pub mod syntax;
mod tokens;

pub use check::{Library, Lineage};
pub use compile::compile;
pub use parser::parse;
pub use syntax::Policy;

pub const MAX_BYTES: usize = 64 * 1024;
/// How deep brackets, calls, signs and `if` may be nested.
const MAX_DEPTH: usize = 64;
/// How many policies a chain of `extends` may have.
const MAX_GENERATIONS: usize = 16;
