//! Lists the candidates of one cost.

use std::ops::ControlFlow;

use super::{Leaf, MOST_FIELDS, Space, Visit};

/// A candidate in the making: first its slots, then their order, then a reading of each, then the encoding.
struct Walk<'w> {
    space: &'w Space,
    steps: &'w mut u64,
    visit: Visit<'w>,
    taken: Vec<usize>,
    terms: Vec<usize>,
}

impl Space {
    /// Visits every candidate that costs exactly `cost`. `steps` counts down the work of finding them.
    pub(in crate::search) fn each(&self, cost: u32, steps: &mut u64, visit: Visit) -> ControlFlow<()> {
        Walk { space: self, steps, visit, taken: Vec::new(), terms: Vec::new() }.choose_slots(0, cost)
    }
}

impl Walk<'_> {
    fn choose_slots(&mut self, next: usize, left: u32) -> ControlFlow<()> {
        let Space { slots, types, .. } = self.space;
        let Some(slot) = slots.get(next) else { return self.choose_order(left) };
        let has_room = self.taken.len() < types.as_ref().map_or(MOST_FIELDS, Vec::len) || self.space.is_order_given;
        let has_index = slot.is_generated_index && self.taken.iter().any(|&other| slots[other].is_generated_index);
        if has_room && !has_index && !slot.terms.is_empty() && slot.cost_to_take <= left {
            self.taken.push(next);
            self.choose_slots(next + 1, left - slot.cost_to_take)?;
            self.taken.pop();
        }
        if slot.cost_to_leave <= left {
            self.choose_slots(next + 1, left - slot.cost_to_leave)?;
        }
        ControlFlow::Continue(())
    }

    /// The file's order and the usual one are free. Each field that jumps ahead of the usual order costs one.
    fn choose_order(&mut self, left: u32) -> ControlFlow<()> {
        let Space { slots, types, is_order_given, .. } = self.space;
        self.step()?;
        let has_column = self.taken.iter().any(|&slot| slots[slot].kind.is_some() && !slots[slot].is_generated_index);
        if !has_column || types.as_ref().is_some_and(|types| types.len() != self.taken.len()) {
            return ControlFlow::Continue(());
        }
        let in_file = self.taken.clone();
        self.choose_readings(&in_file, left)?;
        if *is_order_given {
            return ControlFlow::Continue(());
        }
        let mut usual = in_file.clone();
        usual.sort_by_key(|&slot| slots[slot].kind);
        self.permute(&mut usual, 0, &in_file, left)
    }

    fn permute(&mut self, order: &mut [usize], settled: usize, in_file: &[usize], left: u32) -> ControlFlow<()> {
        if settled == order.len() {
            return if order == in_file { ControlFlow::Continue(()) } else { self.choose_readings(order, left) };
        }
        self.permute(order, settled + 1, in_file, left)?;
        if left == 0 {
            return ControlFlow::Continue(());
        }
        for jumper in settled + 1..order.len() {
            order[settled..=jumper].rotate_right(1);
            self.permute(order, settled + 1, in_file, left - 1)?;
            order[settled..=jumper].rotate_left(1);
        }
        ControlFlow::Continue(())
    }

    fn choose_readings(&mut self, order: &[usize], left: u32) -> ControlFlow<()> {
        let (space, place) = (self.space, self.terms.len());
        self.step()?;
        let Some(&slot) = order.get(place) else {
            if left <= 1 {
                for (encoding, _) in space.encodings(&self.terms).into_iter().filter(|&(_, cost)| cost == left) {
                    (self.visit)(Leaf { terms: &self.terms, encoding })?;
                }
            }
            return ControlFlow::Continue(());
        };
        for &term in &space.slots[slot].terms {
            let reading = &space.terms[term].reading;
            if reading.cost <= left && space.types.as_ref().is_none_or(|types| types[place] == reading.ty) {
                self.terms.push(term);
                self.choose_readings(order, left - reading.cost)?;
                self.terms.pop();
            }
        }
        ControlFlow::Continue(())
    }

    fn step(&mut self) -> ControlFlow<()> {
        *self.steps = self.steps.saturating_sub(1);
        if *self.steps == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
