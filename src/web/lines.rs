//! Groups a bill's lines under their service and period.

use crate::period;
use crate::rating::Line;

pub struct Group {
    pub service: Option<String>,
    pub period: String,
    pub is_correction: bool,
    pub corrects: Option<String>,
    pub lines: Vec<Line>,
}

pub fn grouped(lines: &[Line]) -> Vec<Group> {
    let heading =
        |line: &Line| (line.service.clone(), line.period_end, line.is_correction, line.corrects.clone());
    let group = |lines: &[Line]| Group {
        service: lines[0].service.clone(),
        period: period::span(lines[0].period_start, lines[0].period_end),
        is_correction: lines[0].is_correction,
        corrects: lines[0].corrects.clone(),
        lines: lines.to_vec(),
    };
    lines.chunk_by(|one, next| heading(one) == heading(next)).map(group).collect()
}
