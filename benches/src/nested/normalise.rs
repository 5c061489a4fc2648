//! Dividing a series by its total and by the total of its positives, in two passes.

use std::array::from_fn;

use flowfuse::flow;

use crate::data::{self, CACHED, SIZES};
use crate::{Cell, Contest, Goal, Peer, Workload};

type Shares = (Vec<f64>, Vec<f64>);

pub fn cells() -> Vec<Cell> {
    let plain = |workload| peers(workload).flow(|xs| normalise_flow(xs));
    let reassociated = |workload| {
        peers(workload)
            .peer(Peer::Reassociated, |xs| normalise_reassociated(xs))
            .flow(|xs| normalise_reassociate_flow(xs))
            .compare_by(|a, b| {
                let close = |a: &[f64], b: &[f64]| {
                    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| data::close(a, b))
                };
                close(&a.0, &b.0) && close(&a.1, &b.1)
            })
    };
    let goal = |cell: Cell| {
        let large = cell.size >= CACHED;
        cell.when(large, |cell| cell.goal(Goal::times(1.5, Peer::Iterators)))
    };
    let plain = SIZES.map(|size| Cell::new("normalise", size, plain));
    let reassociated = SIZES.map(|size| Cell::new("normalise_reassociate", size, reassociated));
    plain.into_iter().chain(reassociated).map(goal).collect()
}

/// A quarter of the values are negative.
fn peers(workload: Workload) -> Contest<Vec<f64>, Shares> {
    workload
        .inputs(|rng, size| (0..size).map(|_| rng.f64() - 0.25).collect::<Vec<f64>>())
        .peer(Peer::Iterators, |xs| normalise_iterators(xs))
        .peer(Peer::Hand, |xs| normalise_hand(xs))
}

#[inline(never)]
fn normalise_flow(xs: &[f64]) -> Shares {
    flow!(
        {
            #![passes = 2]
            let values = series(xs);
            let total = values.sum();
            let positive = values.filter(|&x| x > 0.0).sum();
            (values.map(|x| x / total).collect(), values.map(|x| x / positive).collect())
        }
    )
}

#[inline(never)]
fn normalise_reassociate_flow(xs: &[f64]) -> Shares {
    flow!(
        {
            #![passes = 2]
            #![reassociate]
            let values = series(xs);
            let total = values.sum();
            let positive = values.filter(|&x| x > 0.0).sum();
            (values.map(|x| x / total).collect(), values.map(|x| x / positive).collect())
        }
    )
}

#[inline(never)]
fn normalise_iterators(xs: &[f64]) -> Shares {
    let total: f64 = xs.iter().sum();
    let positive: f64 = xs.iter().filter(|&&x| x > 0.0).sum();
    (xs.iter().map(|x| x / total).collect(), xs.iter().map(|x| x / positive).collect())
}

#[inline(never)]
fn normalise_hand(xs: &[f64]) -> Shares {
    let (mut total, mut positive) = (-0.0, -0.0);
    for &x in xs {
        total += x;
        positive += if x > 0.0 { x } else { -0.0 };
    }
    let (mut of_total, mut of_positive) = (vec![0.0; xs.len()], vec![0.0; xs.len()]);
    for ((x, of_total), of_positive) in xs.iter().zip(&mut of_total).zip(&mut of_positive) {
        (*of_total, *of_positive) = (x / total, x / positive);
    }
    (of_total, of_positive)
}

#[inline(never)]
fn normalise_reassociated(xs: &[f64]) -> Shares {
    let ((chunks, rest), if_positive) = (xs.as_chunks::<8>(), |x: f64| if x > 0.0 { x } else { 0.0 });
    let (mut totals, mut positives) = ([0.0; 8], [0.0; 8]);
    for chunk in chunks {
        totals = from_fn(|lane| totals[lane] + chunk[lane]);
        positives = from_fn(|lane| positives[lane] + if_positive(chunk[lane]));
    }
    let total: f64 = totals.iter().chain(rest).sum();
    let positive: f64 = positives.iter().chain(rest).copied().map(if_positive).sum();
    (xs.iter().map(|x| x / total).collect(), xs.iter().map(|x| x / positive).collect())
}
