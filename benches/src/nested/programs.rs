//! Whole programs from the examples: n-queens, Nussinov78, the sieve and Barnes-Hut.

#[path = "../../../examples/barnes_hut/program.rs"]
mod barnes_hut;
#[path = "../../../examples/nussinov/program.rs"]
mod nussinov;
#[path = "../../../examples/queens/program.rs"]
mod queens;
#[path = "../../../examples/sieve/program.rs"]
mod sieve;

use self::barnes_hut::{Body, Vector, accelerations, barnes_hut_flow, barnes_hut_iterators};
use self::queens::Board;
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    vec![
        Cell::new("queens", 11, queens).input("board").one_input(&[0, 1, 3, 7]),
        Cell::new("nussinov", 400, nussinov).one_input(&[0, 1, 2, 70]).goal(Goal::parity()),
        Cell::new("sieve", 1_000_000, sieve).input("ranges").goal(Goal::parity()),
        Cell::new("barnes_hut", 9_000, barnes_hut).input("plummer").one_input(&[0, 1, 2, 200]),
    ]
}

/// An element is one square tried on one board.
fn queens(workload: Workload) -> Contest<usize, Vec<Board>> {
    workload
        .inputs(|_, size| size)
        .elements(|&size| queens_hand(size).1)
        .flow(|&size| queens::queens_flow(size))
        .peer(Peer::Iterators, |&size| queens::queens_iterators(size))
        .peer(Peer::Hand, |&size| queens_hand(size).0)
}

/// The solutions, and the number of squares tried.
#[inline(never)]
fn queens_hand(size: usize) -> (Vec<Board>, usize) {
    let (mut boards, mut tried) = (vec![Board::default()], 0);
    for _ in 0..size {
        tried += boards.len() * size;
        for board in std::mem::take(&mut boards) {
            for column in 0..size {
                if board.is_safe(column) {
                    boards.push(board.place(column));
                }
            }
        }
    }
    (boards, tried)
}

/// An element is one cut of one stretch.
fn nussinov(workload: Workload) -> Contest<Vec<u8>, i32> {
    workload
        .inputs(nussinov::random_strand)
        .elements(|strand| strand.len().pow(3) / 6)
        .flow(|strand| nussinov::nussinov_flow(strand))
        .peer(Peer::Iterators, |strand| nussinov::nussinov_iterators(strand))
        .peer(Peer::Hand, |strand| nussinov_hand(strand))
}

#[inline(never)]
fn nussinov_hand(strand: &[u8]) -> i32 {
    nussinov::nussinov(strand, |table, span, count| {
        let mut scores = vec![0; count];
        for (start, score) in scores.iter_mut().enumerate() {
            let (left, right) = table.parts(start, span);
            let mut best = table.enclosed(start, span);
            for cut in 0..span - 1 {
                best = best.max(left[cut] + right[cut]);
            }
            *score = best;
        }
        scores
    })
}

fn sieve(workload: Workload) -> Contest<usize, Vec<usize>> {
    workload
        .inputs(|_, size| size)
        .flow(|&bound| sieve::sieve_flow(bound))
        .peer(Peer::Iterators, |&bound| sieve::sieve_iterators(bound))
        .peer(Peer::Hand, |&bound| sieve_hand(bound))
}

#[inline(never)]
fn sieve_hand(bound: usize) -> Vec<usize> {
    let (mut is_prime, mut primes) = (vec![true; bound], Vec::new());
    for number in 2..bound {
        if is_prime[number] {
            primes.push(number);
            let mut multiple = number * number;
            while multiple < bound {
                is_prime[multiple] = false;
                multiple += number;
            }
        }
    }
    primes
}

/// An element is one body. The tree is built outside the timing.
fn barnes_hut(workload: Workload) -> Contest<(barnes_hut::Cell, Vec<Vector>), Vec<Vector>> {
    workload
        .inputs(|rng, size| {
            let positions = barnes_hut::random_cluster(rng, size);
            (barnes_hut::Cell::new(&positions), positions)
        })
        .flow(|(root, positions)| accelerations(root, positions, barnes_hut_flow))
        .peer(Peer::Iterators, |(root, positions)| accelerations(root, positions, barnes_hut_iterators))
        .peer(Peer::Hand, |(root, positions)| accelerations(root, positions, barnes_hut_hand))
}

#[inline(never)]
fn barnes_hut_hand(cell: &barnes_hut::Cell, bodies: &[Body], totals: &mut [Vector]) -> Vec<Body> {
    let mut near = Vec::new();
    for &(index, position) in bodies {
        if cell.is_far(position) {
            barnes_hut::add(&mut totals[index], cell.pull(position));
        } else {
            near.push((index, position));
        }
    }
    near
}
