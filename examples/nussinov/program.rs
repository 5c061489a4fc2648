//! Nussinov78: the most base pairs that a strand of RNA can form without crossings.

use fastrand::Rng;
use flowfuse::flow;

/// The best score of each stretch `start..start + span`, filled in order of `span`.
///
/// It is stored twice, so that the left and the right parts of a stretch are both slices.
pub struct Table<'a> {
    strand: &'a [u8],
    by_start: Vec<i32>,
    by_end: Vec<i32>,
}

impl Table<'_> {
    fn index(&self, row: usize, column: usize) -> usize {
        row * (self.strand.len() + 1) + column
    }

    /// The scores of the left and right parts, for every way to cut a stretch in two.
    pub fn parts(&self, start: usize, span: usize) -> (&[i32], &[i32]) {
        let (left, right) = (self.index(start, start + 1), self.index(start + span, start + 1));
        (&self.by_start[left..][..span - 1], &self.by_end[right..][..span - 1])
    }

    /// The score of a stretch whose two ends pair, or 0 if they cannot.
    pub fn enclosed(&self, start: usize, span: usize) -> i32 {
        let last = start + span - 1;
        match &[self.strand[start], self.strand[last]] {
            b"AU" | b"UA" | b"CG" | b"GC" | b"GU" | b"UG" => self.by_start[self.index(start + 1, last)] + 1,
            _ => 0,
        }
    }
}

/// Fills the table, given the scores of the `count` stretches of each span.
pub fn nussinov(strand: &[u8], scores: impl Fn(&Table<'_>, usize, usize) -> Vec<i32>) -> i32 {
    let cells = (strand.len() + 1).pow(2);
    let mut table = Table { strand, by_start: vec![0; cells], by_end: vec![0; cells] };
    for span in 2..=strand.len() {
        for (start, score) in scores(&table, span, strand.len() - span + 1).into_iter().enumerate() {
            let (by_start, by_end) = (table.index(start, start + span), table.index(start + span, start));
            table.by_start[by_start] = score;
            table.by_end[by_end] = score;
        }
    }
    table.by_start[strand.len()]
}

#[inline(never)]
pub fn nussinov_flow(strand: &[u8]) -> i32 {
    nussinov(strand, |table, span, count| {
        flow!({
            series(0..count)
                .map(|start| {
                    let (left, right) = table.parts(start, span);
                    let cuts = zip(series(left), series(right)).map(|(a, b)| a + b);
                    cuts.fold(table.enclosed(start, span), i32::max)
                })
                .collect()
        })
    })
}

#[inline(never)]
pub fn nussinov_iterators(strand: &[u8]) -> i32 {
    nussinov(strand, |table, span, count| {
        (0..count)
            .map(|start| {
                let (left, right) = table.parts(start, span);
                let cuts = left.iter().zip(right).map(|(a, b)| a + b);
                cuts.fold(table.enclosed(start, span), i32::max)
            })
            .collect()
    })
}

pub fn random_strand(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| b"ACGU"[rng.usize(..4)]).collect()
}
