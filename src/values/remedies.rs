//! What a message tells someone to do about a file that can be read in two ways.

#[derive(Clone, Copy, Debug)]
pub struct Remedies {
    pub dates: &'static str,
    pub decimal: &'static str,
    pub encoding: &'static str,
    pub sheet: &'static str,
}

impl Remedies {
    /// For a file that was uploaded, by a form or through the API.
    pub const BY_CHOICE: Self = Self {
        dates: "choose the order of its dates",
        decimal: "choose its decimal mark",
        encoding: "name its encoding",
        sheet: "name the sheet",
    };

    pub const BY_FLAG: Self = Self {
        dates: "settle it with --dates day-first or --dates month-first",
        decimal: "settle it with --decimal point or --decimal comma",
        encoding: "name its encoding with --encoding",
        sheet: "choose one with --sheet",
    };
}

impl Default for Remedies {
    fn default() -> Self {
        Self::BY_FLAG
    }
}
