//! The advice that ends a message about an ambiguous file. It names flags on the command line, and choices elsewhere.

#[derive(Clone, Copy, Debug)]
pub struct Remedies {
    pub dates: &'static str,
    pub decimal: &'static str,
    pub encoding: &'static str,
    pub sheet: &'static str,
    pub columns: &'static str,
    pub suggestion: &'static str,
}

impl Remedies {
    /// For a file that was uploaded, by a form or through the API.
    pub const BY_CHOICE: Self = Self {
        dates: "choose the order of its dates",
        decimal: "choose its decimal mark",
        encoding: "name its encoding",
        sheet: "name the sheet",
        columns: "say which heading holds it",
        suggestion: "Send accept_columns=true to load it so, and column=NAME=HEADING for each that is wrong.",
    };

    pub const BY_FLAG: Self = Self {
        dates: "settle it with --dates day-first or --dates month-first",
        decimal: "settle it with --decimal point or --decimal comma",
        encoding: "name its encoding with --encoding",
        sheet: "choose one with --sheet",
        columns: "say which heading holds it with --column NAME=HEADING",
        suggestion: "Load it so with --accept-columns, and correct any with --column NAME=HEADING. \
            --dry-run shows the first rows.",
    };
}

impl Default for Remedies {
    fn default() -> Self {
        Self::BY_FLAG
    }
}
