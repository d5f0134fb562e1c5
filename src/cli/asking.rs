//! Questions on standard error, answered on standard input.

use std::io::{self, BufRead, IsTerminal, Read};

use crate::values::error::{During, Error, Result, refuse};

const MAX_LINE_BYTES: u64 = 16 << 10;

/// None at the end of the input.
fn line() -> Result<Option<String>> {
    let mut line = String::new();
    io::stdin().lock().take(MAX_LINE_BYTES).read_line(&mut line).during("cannot read standard input")?;
    Ok(line.trim_start_matches('\u{feff}').lines().next().map(str::to_owned))
}

fn line_or_stop() -> Result<String> {
    line()?.ok_or_else(|| Error::Unavailable("the input ended before the questions did".into()))
}

/// On a terminal it is hidden, and so must be typed twice.
pub fn password() -> Result<String> {
    if !io::stdin().is_terminal() {
        return line()?.ok_or_else(|| Error::Unavailable("give the password on standard input".into()));
    }
    let hidden = |prompt| rpassword::prompt_password(prompt).during("cannot read the password");
    let password = hidden("Password: ")?;
    if hidden("The same again: ")? != password {
        refuse!(Failed, "the two passwords differ");
    }
    Ok(password)
}

/// Tries again for as long as the answer is refused.
pub fn until_accepted<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    loop {
        match attempt() {
            Err(refusal @ (Error::Refused(_) | Error::Invalid(_))) => eprintln!("  {refusal}"),
            outcome => return outcome,
        }
    }
}

pub fn answer(question: &str, default: &str) -> Result<String> {
    eprint!("{question}{}: ", if default.is_empty() { String::new() } else { format!(" [{default}]") });
    let typed = line_or_stop()?;
    if !io::stdin().is_terminal() {
        eprintln!("{typed}");
    }
    Ok(Some(typed.trim()).filter(|typed| !typed.is_empty()).unwrap_or(default).into())
}

/// Enter says yes, and the end of the input says no.
pub fn is_wanted(question: &str) -> Result<bool> {
    eprint!("{question} [yes]: ");
    let typed = line()?.unwrap_or("no".into());
    if !io::stdin().is_terminal() {
        eprintln!("{typed}");
    }
    match typed.trim().to_lowercase().as_str() {
        "" | "y" | "yes" => Ok(true),
        "n" | "no" => Ok(false),
        _ => refuse!(Failed, "answer yes or no"),
    }
}
