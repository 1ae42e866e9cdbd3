//! The filters in their order, counting what each settles.

use crate::distance::{Boxes, Mask, Reach, Verdict};
use crate::geometry::{Rect, Shape};
use crate::join::Counters;

pub struct Sieve {
    pub reach: Reach,
    pub one_object: bool,
    pub may_accept: bool,
}

impl Sieve {
    /// One feature, retrieved only if its box does not suffice, against the `eligible` of `boxes`.
    #[inline(always)]
    pub fn sift<'s>(
        &self,
        boxes: &Boxes,
        around: &Rect,
        eligible: Mask,
        rect: &Rect,
        shape: impl FnOnce() -> Shape<'s>,
        counters: &mut Counters,
    ) -> Verdict {
        let tally = |mask: Mask| u64::from(mask.count_ones());
        let first = boxes.zero_object(rect, &self.reach);
        let candidates = (first.accepted | first.open) & eligible;
        let mut accepted = if self.may_accept { first.accepted & eligible } else { 0 };
        let mut open = candidates & !accepted;
        counters.candidates += tally(candidates);
        counters.accepted_0_object += tally(accepted);
        let unsure = first.open & eligible;
        if unsure != 0 && self.one_object {
            let second = boxes.one_object(unsure, around, &shape(), &self.reach);
            let (sure, rejected) =
                (if self.may_accept { second.accepted } else { 0 }, unsure & !(second.accepted | second.open));
            counters.accepted_1_object += tally(sure);
            counters.rejected_1_object += tally(rejected);
            accepted |= sure;
            open &= !(sure | rejected);
        }
        Verdict { accepted, open }
    }
}
