//! A document's subtotal, split by project or by service.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Document;
use crate::domain::rating::Line;

pub struct Share<'a> {
    /// None for the lines that have no project, or no service.
    pub name: Option<&'a str>,
    pub amount: Decimal,
}

impl Document {
    /// Empty where no line has a project.
    pub fn by_project(&self) -> Vec<Share<'_>> {
        self.split_by(|line| line.project.as_deref())
    }

    pub fn by_service(&self) -> Vec<Share<'_>> {
        self.split_by(|line| line.service.as_deref())
    }

    /// The largest come first, and the share with no name last.
    fn split_by(&self, name_of: fn(&Line) -> Option<&str>) -> Vec<Share<'_>> {
        let mut sums = BTreeMap::<_, Decimal>::new();
        for line in &self.lines {
            *sums.entry(name_of(line)).or_default() += line.amount;
        }
        if sums.keys().all(Option::is_none) {
            return Vec::new();
        }
        let mut shares = Vec::from_iter(sums.into_iter().map(|(name, amount)| Share { name, amount }));
        shares.sort_by_key(|share| (share.name.is_none(), -share.amount.abs()));
        shares
    }
}
