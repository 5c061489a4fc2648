//! Kernels against the same flow over the whole input, and against a loop that reads.

use std::fs::File;
use std::io::{Read, Seek, Write};

use fastrand::Rng;
use flowfuse::{flow, kernel};

use crate::data::{CACHED, floats, integers};
use crate::{Cell, Contest, Goal, Peer, Workload};

/// The lengths of batches, each with its name and its goal.
const BATCHES: [(usize, &str, f64); 2] = [(8192, "by 8192", 0.95), (1000, "by 1000", 0.8)];

/// Defines, for each case, a contest of one body as a kernel and as a flow, and the cells of them all.
macro_rules! cases {
    ($($case:ident($s:ident: $element:ty = $make:expr) -> $answer:ty { $($body:tt)* })*) => {
        $(fn $case(workload: Workload, batch: usize) -> Contest<Vec<$element>, $answer> {
            #[inline(never)]
            fn batched_flow(xs: &[$element], batch: usize) -> $answer {
                let mut kernel = kernel!(|$s: Series<$element>| { $($body)* });
                xs.chunks(batch).for_each(|batch| kernel.feed(batch));
                kernel.finish()
            }

            #[inline(never)]
            fn whole_flow(xs: &[$element]) -> $answer {
                whole!($s = xs; $($body)*)
            }

            workload.inputs($make)
                .flow(move |xs| batched_flow(xs, batch))
                .peer(Peer::OneSlice, |xs| whole_flow(xs))
        })*

        fn batched_cells() -> Vec<Cell> {
            let mut cells = Vec::new();
            $(for (batch, name, ratio) in BATCHES {
                let cell = Cell::new(stringify!($case), CACHED, move |workload| $case(workload, batch));
                cells.push(cell.input(name).goal(Goal::times(ratio, Peer::OneSlice)).widest_level_only());
            })*
            cells
        }
    };
}

macro_rules! whole {
    ($s:ident = $xs:ident; #![$option:meta] $($body:tt)*) => {
        flow! { #![$option] let $s = series($xs); $($body)* }
    };
    ($s:ident = $xs:ident; $($body:tt)*) => { flow! { let $s = series($xs); $($body)* } };
}

cases! {
    kernel_filter_max(s: i64 = integers) -> (Vec<i64>, i64) {
        let positive = s.map(|x| x + 1).filter(|&x| x > 0);
        (positive.collect(), positive.fold(0, i64::max))
    }
    kernel_statistics(s: i64 = integers) -> (i64, Option<i64>, usize) {
        (s.sum(), s.max(), s.filter(|&x| x > 0).count())
    }
    kernel_float_sum(s: f64 = floats) -> f64 {
        #![reassociate]
        s.map(|x| x * x).sum()
    }
    kernel_count_byte(s: u8 = text) -> usize { s.filter(|&byte| byte == b'\n').count() }
    kernel_search(s: i64 = integers) -> Option<usize> { s.position(|x| x == i64::MAX) }
    kernel_windows(s: i64 = integers) -> usize { s.array_windows::<2>().filter(|[a, b]| a < b).count() }
    kernel_chunks(s: i64 = integers) -> Option<i64> { s.chunks(100).sum().max() }
    kernel_groups(s: i64 = integers) -> Vec<i64> { s.group_by(|x| x & 1023).sum().collect() }
}

pub fn cells() -> Vec<Cell> {
    let (goal, size) = (Goal::times(0.9, Peer::Bytecount), 1 << 22);
    let readers = [
        Cell::new("kernel_reader_lines", size, lines_of_a_file).input("file"),
        Cell::new("kernel_reader_lines", size, lines_in_memory).input("memory"),
    ];
    batched_cells()
        .into_iter()
        .chain(readers.map(|cell| cell.goal(goal.clone()).widest_level_only()))
        .collect()
}

/// One byte in 60 is a newline.
fn text(rng: &mut Rng, size: usize) -> Vec<u8> {
    (0..size).map(|_| if rng.u8(..60) == 0 { b'\n' } else { rng.u8(b' '..) }).collect()
}

fn lines_in_memory(workload: Workload) -> Contest<Vec<u8>, usize> {
    workload
        .inputs(text)
        .flow(|text| lines_flow(&text[..]))
        .peer(Peer::Bytecount, |text| lines_by_hand(&text[..]))
}

fn lines_of_a_file(workload: Workload) -> Contest<File, usize> {
    fn rewound(mut file: &File) -> &File {
        file.rewind().expect("the file can seek");
        file
    }
    let written = |rng: &mut Rng, size: usize| {
        let mut file = tempfile::tempfile().expect("a temporary file can be made");
        file.write_all(&text(rng, size)).expect("the file can be written");
        file
    };
    let contest = workload.inputs(written).flow(|file| lines_flow(rewound(file)));
    contest.peer(Peer::Bytecount, |file| lines_by_hand(rewound(file)))
}

#[inline(never)]
fn lines_flow(reader: impl Read) -> usize {
    let mut lines = kernel!(|bytes: Series<u8>| bytes.filter(|&byte| byte == b'\n').count());
    lines.feed_reader(reader).expect("the text can be read");
    lines.finish()
}

#[inline(never)]
fn lines_by_hand(mut reader: impl Read) -> usize {
    let (mut buffer, mut lines) = (vec![0; 64 << 10], 0);
    loop {
        match reader.read(&mut buffer).expect("the text can be read") {
            0 => return lines,
            count => lines += bytecount::count(&buffer[..count], b'\n'),
        }
    }
}
