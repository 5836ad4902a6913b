//! Replaces parts of a text, and finds the way back from a place in the result.

use std::ops::Range;

/// The parts, which do not overlap, and what takes the place of each.
#[derive(Default)]
pub struct Rewrite(Vec<(Range<usize>, String)>);

impl Rewrite {
    pub fn replace(&mut self, part: Range<usize>, with: String) {
        let place = self.0.partition_point(|(other, _)| other.start <= part.start);
        self.0.insert(place, (part, with));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply(&self, text: &str) -> String {
        let (mut result, mut copied) = (String::new(), 0);
        for (part, with) in &self.0 {
            result += &text[copied..part.start];
            result += with;
            copied = part.end;
        }
        result + &text[copied..]
    }

    /// What a span of the result was made from.
    pub fn source(&self, span: Range<usize>) -> Range<usize> {
        let back = |offset: usize, is_end: bool| {
            // The ends of the last part passed, in the text and in the result.
            let (mut old, mut new) = (0, 0);
            for (part, with) in &self.0 {
                let start = new + part.start - old;
                if offset <= start {
                    break;
                } else if offset < start + with.len() {
                    return if is_end { part.end } else { part.start };
                }
                (old, new) = (part.end, start + with.len());
            }
            old + offset - new
        };
        back(span.start, false)..back(span.end, true)
    }
}
