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
/// Of brackets, calls, signs and `if`.
const MAX_DEPTH: usize = 64;
/// A policy and all that it extends.
const MAX_GENERATIONS: usize = 16;
