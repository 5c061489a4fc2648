//! Large accumulators and elements fit the stacks of a pool's threads.

use crate::on_each_pool;

type Table = [u32; 1 << 14];

#[test]
fn a_large_accumulator_is_folded() {
    on_each_pool(|| {
        let count = |mut table: Table, x: usize| {
            table[x] += 1;
            table
        };
        let table = fused! {
            #![parallel]
            series(0..30_000usize).filter(|x| x % 1000 < 9).map(|x| x % 1000).fold_reduce(
                || [0; 1 << 14],
                count,
                |mut a, b| {
                    a.iter_mut().zip(&b).for_each(|(a, b)| *a += b);
                    a
                },
            )
        };
        assert_eq!(table[3], 30);
    });
}

#[test]
fn large_elements_are_reduced() {
    let rare = |x: &u32| x.is_multiple_of(1000);
    let table = |x: u32| -> Table { [x; 1 << 14] };
    let checks: [&(dyn Fn() -> Option<u32> + Sync); 3] = [
        &|| fused! { #![parallel] series(0..9001).filter(rare).map(table).reduce(|_, b| b).map(|t| t[0]) },
        &|| fused! { #![parallel] series(0..9001).filter(rare).map(table).max().map(|t| t[0]) },
        &|| {
            fused! {
                #![parallel]
                series(0..9001).filter(rare).map(table).find(|t| t[0] > 8000).map(|t| t[0])
            }
        },
    ];
    on_each_pool(|| checks.iter().for_each(|check| assert_eq!(check(), Some(9000))));
}
