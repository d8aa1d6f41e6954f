//! Picks the rows that are forged and replayed.

/// A few rows, evenly spread over all that were offered to it, in constant memory.
#[derive(Default)]
pub(super) struct Spread {
    kept: Vec<u64>,
    last: Option<u64>,
    offered: u64,
    /// One row in `2^thinnings` is kept.
    thinnings: u32,
}

impl Spread {
    const MOST: usize = 16;

    pub(super) fn offer(&mut self, row: u64) {
        if self.offered.is_multiple_of(1 << self.thinnings) {
            self.kept.push(row);
        }
        if self.kept.len() == Self::MOST {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.thinnings += 1;
        }
        self.offered += 1;
        self.last = Some(row);
    }

    /// At most 16, with the first and the last.
    pub(super) fn rows(&self) -> Vec<u64> {
        let mut rows: Vec<u64> = self.kept.iter().copied().chain(self.last).collect();
        rows.dedup();
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn a_spread_is_small_and_even_and_has_both_ends() {
        let spread = |count| {
            let mut spread = Spread::default();
            for row in 0..count {
                spread.offer(row);
            }
            spread.rows()
        };
        assert_eq!(spread(0), [0; 0]);
        assert_eq!(spread(3), [0, 1, 2]);
        assert_eq!(spread(1100), [0, 128, 256, 384, 512, 640, 768, 896, 1024, 1099]);
    }
}
