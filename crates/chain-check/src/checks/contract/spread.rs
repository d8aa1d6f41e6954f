//! Picks the rows that are forged and replayed.

/// The most that a [`Spread`] keeps.
const MOST: usize = 16;

/// A few items, evenly spread over all that were offered to it, in constant memory.
pub(super) struct Spread<T> {
    kept: Vec<T>,
    /// The last item, unless it is among those.
    last: Option<T>,
    offered: u64,
    /// One item in `2^thinnings` is kept.
    thinnings: u32,
}

impl<T> Default for Spread<T> {
    fn default() -> Self {
        Self { kept: Vec::new(), last: None, offered: 0, thinnings: 0 }
    }
}

impl<T: Clone> Spread<T> {
    pub(super) fn offer(&mut self, item: T) {
        if !self.offered.is_multiple_of(1 << self.thinnings) {
            self.last = Some(item);
        } else if self.kept.len() + 1 < MOST {
            self.kept.push(item);
            self.last = None;
        } else {
            self.kept = self.kept.iter().step_by(2).cloned().collect();
            self.thinnings += 1;
            self.last = Some(item);
        }
        self.offered += 1;
    }

    /// With the first and the last.
    pub(super) fn kept(&self) -> Vec<T> {
        self.kept.iter().chain(&self.last).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn a_spread_is_small_and_even_and_has_both_ends() {
        let spread = |count: u64| {
            let mut spread = Spread::default();
            for row in 0..count {
                spread.offer(row);
            }
            spread.kept()
        };
        assert_eq!(spread(0), [0; 0]);
        assert_eq!(spread(3), [0, 1, 2]);
        assert_eq!(spread(1100), [0, 128, 256, 384, 512, 640, 768, 896, 1024, 1099]);
    }
}
