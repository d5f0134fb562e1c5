//! Cuts a policy's text into words, numbers and symbols.

use std::ops::Range;

use rust_decimal::Decimal;

use super::syntax::Source;
use crate::values::error::Result;

const MAX_NAME_CHARS: usize = 100;
/// The longer ones first.
const SYMBOLS: [&str; 20] =
    ["<=", ">=", "==", "!=", "<", ">", "=", "+", "-", "*", "/", "(", ")", "{", "}", ";", ",", ":", ".", "$"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    Number(Decimal),
    Symbol,
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Range<usize>,
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn length_while(text: &str, is_wanted: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !is_wanted(letter)).unwrap_or(text.len())
}

/// The last token is always `End`.
pub fn tokens(source: &Source) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = source.text[start..].chars().next() {
        let rest = &source.text[start..];
        let fault = |length, cause: &str| source.fault(&(start..start + length), cause);
        let (kind, length) = if first.is_whitespace() || first == '\u{feff}' {
            (None, first.len_utf8())
        } else if rest.starts_with("//") {
            (None, length_while(rest, |letter| letter != '\n'))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (None, comment.find("*/").ok_or_else(|| fault(2, "this comment is never closed"))? + 4)
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|letter: char| letter.is_ascii_digit()) {
            let length = length_while(rest, |letter| is_in_word(letter) || letter == '.');
            let number = number(&rest[..length])
                .ok_or_else(|| fault(length, "this is not a number such as 0.25, of at most 28 digits"))?;
            (Some(Kind::Number(number)), length)
        } else if first.is_alphabetic() || first == '_' {
            let length = length_while(rest, is_in_word);
            if rest[..length].chars().count() > MAX_NAME_CHARS {
                return Err(fault(length, &format!("a name may have at most {MAX_NAME_CHARS} characters")));
            }
            (Some(Kind::Word), length)
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (Some(Kind::Symbol), symbol.len())
        } else {
            let cause = match first {
                '&' => "write `and`".into(),
                '|' => "write `or`".into(),
                '!' => "write `not`".into(),
                _ => format!("{first:?} has no meaning in a policy"),
            };
            return Err(fault(first.len_utf8(), &cause));
        };
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], span: start..start + length }));
        start += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: end..end });
    Ok(tokens)
}

fn number(text: &str) -> Option<Decimal> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    is_plain.then(|| crate::values::number::exact(text)).flatten()
}
