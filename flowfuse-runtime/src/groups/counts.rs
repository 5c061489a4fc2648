//! `counts`.

use super::few::{FEW, are_few, count_of};
use super::table::Table;
use super::tallies::Tallies;
use crate::error::Outcome;
use crate::level::Supported;
use crate::sinks::count::Count;
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, FinishGroups, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use core::hash::Hash;
use std::collections::HashMap;

pub struct Counts<K> {
    table: Table<K>,
    counts: Tallies<Count>,
}
fresh!([K] Counts<K>, |_| Counts::new(), + Fork);

impl<K> Counts<K> {
    #[inline]
    pub(super) fn new() -> Self {
        Counts { table: Table::new(), counts: Tallies::new(Count(0)) }
    }
}

impl<K> State for Counts<K> {}

impl<K: Hash + Eq> Push<(), K> for Counts<K> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), key: K) {
        *self.counts.cell(self.table.group_of(key)) += 1;
    }
}

impl<K: Hash + Eq> Offer<(), K> for Counts<K> {}

impl<K: Hash + Eq> Merge<(), Self> for Counts<K> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        let numbers = self.table.__absorb(part.table);
        numbers.of_states(part.counts.cells).for_each(|(count, group)| *self.counts.cell(group) += count);
        Ok(())
    }
}

impl<K: Hash + Eq> Finish<()> for Counts<K> {
    type Output = HashMap<K, usize>;

    fn __finish(self, _: &mut ()) -> HashMap<K, usize> {
        let keys = self.table.__close().__group_keys(1);
        let (counts, mut map) =
            (self.counts.__finish_groups(&mut (), keys.len()), HashMap::with_capacity(keys.len()));
        // Keys whose `Hash` or `Eq` lies may meet only here.
        keys.into_iter().zip(counts).for_each(|(key, count)| *map.entry(key).or_default() += count);
        map
    }
}

impl<'a, K: Hash + Eq + 'a> Open<'a, Mirror<'a, K>> for Counts<K> {
    type Intake = CountsIntake<'a, K>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, keys: Mirror<'a, K>) -> CountsIntake<'a, K> {
        CountsIntake { sink: self, cpu, keys }
    }
}

pub struct CountsIntake<'a, K> {
    sink: &'a mut Counts<K>,
    cpu: Supported,
    keys: Mirror<'a, K>,
}

impl<K> Push<(), K> for CountsIntake<'_, K> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), key: K) {
        self.keys.__push(key);
    }
}

impl<K: Hash + Eq> Intake for CountsIntake<'_, K> {
    /// A handful of integers are each counted by comparison. If that leaves none over, no key is new.
    #[inline(always)]
    fn __close(mut self) {
        let Counts { table, counts } = self.sink;
        if are_few(self.cpu, table.known()) {
            let (keys, mut found) = (self.keys.as_slice(), [0; FEW]);
            for (count, key) in found.iter_mut().zip(table.known()) {
                *count = count_of(key, keys);
            }
            if found.iter().sum::<usize>() == keys.len() {
                return counts.cells.iter_mut().zip(found).for_each(|(count, more)| *count += more);
            }
        }
        for &group in table.__of_column(self.cpu, self.keys).0 {
            *counts.cell(group) += 1;
        }
    }
}
