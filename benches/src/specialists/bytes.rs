//! Counts and searches in text.

use fastrand::Rng;
use flowfuse::flow;
use itertools::Itertools;

use super::against;
use crate::{Cell, Contest, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    vec![
        against("count_byte", (0.85, Peer::Bytecount), count_byte),
        against("count_lines_and_chars", (1.0, Peer::Bytecount), count_both),
        against("find_byte", (0.75, Peer::Memchr), find_byte),
        against("line_ends", (1.5, Peer::Memchr), line_ends),
    ]
}

/// One byte in 60 is a newline, and none is zero.
fn text(rng: &mut Rng, size: usize) -> Vec<u8> {
    (0..size).map(|_| if rng.u8(..60) == 0 { b'\n' } else { rng.u8(b' '..) }).collect()
}

fn count_byte(workload: Workload) -> Contest<Vec<u8>, usize> {
    workload
        .inputs(text)
        .flow(|text| count_byte_flow(text, std::hint::black_box(b'\n')))
        .peer(Peer::Iterators, |text| text.iter().filter(|&&byte| byte == b'\n').count())
        .peer(Peer::Bytecount, |text| bytecount::count(text, b'\n'))
}

#[inline(never)]
fn count_byte_flow(text: &[u8], wanted: u8) -> usize {
    flow!({ series(text).filter(|&byte| byte == wanted).count() })
}

fn count_both(workload: Workload) -> Contest<Vec<u8>, (usize, usize)> {
    workload
        .inputs(text)
        .flow(|text| count_both_flow(text))
        .peer(Peer::Iterators, |text| {
            let count = |test: fn(&&u8) -> bool| text.iter().filter(test).count();
            (count(|&&byte| byte == b'\n'), count(|&&byte| byte >> 6 != 0b10))
        })
        .peer(Peer::Bytecount, |text| (bytecount::count(text, b'\n'), bytecount::num_chars(text)))
}

#[inline(never)]
fn count_both_flow(text: &[u8]) -> (usize, usize) {
    flow!({
        let bytes = series(text);
        (bytes.filter(|&byte| byte == b'\n').count(), bytes.filter(|&byte| byte >> 6 != 0b10).count())
    })
}

/// The one match lies somewhere in the last quarter.
fn find_byte(workload: Workload) -> Contest<Vec<u8>, Option<usize>> {
    workload
        .inputs(|rng, size| {
            let mut text = text(rng, size);
            if let Some(index) = rng.choice(size * 3 / 4..size) {
                text[index] = 0;
            }
            text
        })
        .flow(|text| find_byte_flow(text, std::hint::black_box(0)))
        .peer(Peer::Iterators, |text| text.iter().position(|&byte| byte == 0))
        .peer(Peer::Memchr, |text| memchr::memchr(0, text))
}

#[inline(never)]
fn find_byte_flow(text: &[u8], wanted: u8) -> Option<usize> {
    flow!({ series(text).position(|byte| byte == wanted) })
}

fn line_ends(workload: Workload) -> Contest<Vec<u8>, Vec<usize>> {
    workload
        .inputs(text)
        .flow(|text| line_ends_flow(text))
        .peer(Peer::Itertools, |text| text.iter().positions(|&byte| byte == b'\n').collect())
        .peer(Peer::Memchr, |text| memchr::memchr_iter(b'\n', text).collect())
}

#[inline(never)]
fn line_ends_flow(text: &[u8]) -> Vec<usize> {
    flow!({ series(text).positions(|byte| byte == b'\n').collect() })
}
