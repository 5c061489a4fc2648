//! Every contender of every case gives the same answer, at each SIMD level.

use std::collections::HashSet;

use flowfuse::__private::Level;
use flowfuse_benches::{Peer, Trial, Workload, cells};

#[test]
fn contenders_agree() {
    let levels: Vec<Level> = Level::available().collect();
    let mut seen = HashSet::new();
    for cell in cells().iter().filter(|cell| seen.insert((cell.case, cell.input))) {
        for &size in cell.small_sizes {
            let outcome = cell.prepare_at(size).check(&levels);
            assert_eq!(outcome, Ok(()), "{} at size {size} on {} input", cell.case, cell.input);
        }
    }
}

#[test]
fn goals_name_peers_that_run() {
    for cell in cells() {
        let peers = cell.prepare_at(cell.small_sizes[0]).peers();
        for goal in Level::available().flat_map(|level| cell.goals(level, peers[0])) {
            assert!(goal.peers.iter().all(|peer| peers.contains(peer)), "{}: {goal}", cell.label());
        }
    }
}

#[test]
fn a_wrong_answer_is_named() {
    let contest = Workload { size: 3, copies: 1 }
        .inputs(|_, size| size)
        .flow(|&size| size)
        .peer(Peer::Iterators, |&size| size)
        .peer(Peer::Hand, |&size| size + 1);
    assert_eq!(contest.check(&[]), Err("hand gives a wrong answer".to_owned()));
    let contest = contest.published(Some(4));
    assert_eq!(contest.check(&[]), Err("iterators gives a wrong answer".to_owned()));
}
