//! The file jobs: append two files and count the lines; split one by line length and count both.
//!
//! The hand loop reads with `lines()`, as the flow does. The reused-buffer loop shows what is left
//! to gain by not making a `String` for each line.

#[path = "../../../examples/file_jobs/program.rs"]
mod program;

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};

use fastrand::Rng;
use tempfile::TempDir;

use self::program::write_line;
use crate::{Cell, Contest, Goal, Peer, Workload};

/// The lines in each input file, which makes it about 1 MB.
pub const LINES: usize = 25_000;

/// Runs on a folder's files, and returns the lines written to each of its two outputs.
pub type Job = fn(&Folder) -> io::Result<(usize, usize)>;

/// The name of each job, with its flow, its hand loop and its reused-buffer loop.
pub const JOBS: [(&str, [Job; 3]); 2] = [
    ("file_append", [append_flow, append_hand, append_reused]),
    ("file_split", [split_flow, split_hand, split_reused]),
];

pub(super) fn cells() -> Vec<Cell> {
    let cell = |(name, jobs)| {
        Cell::new(name, LINES, move |workload| contest(workload, jobs))
            .input("lines")
            .one_input(&[0, 1, 300])
            .widest_level_only()
            .goal(Goal::within(10, &[Peer::Hand]))
    };
    JOBS.map(cell).into()
}

/// The counts, and what the two output files hold.
type Written = ((usize, usize), [Option<Vec<u8>>; 2]);

fn contest(workload: Workload, jobs: [Job; 3]) -> Contest<Folder, Written> {
    let mut contest = workload.inputs(|rng, size| Folder::new(rng, size).expect("the inputs are written"));
    for (peer, job) in [None, Some(Peer::Hand), Some(Peer::ReusedBuffer)].into_iter().zip(jobs) {
        let run = move |folder: &Folder| job(folder).expect("the job succeeds");
        contest = contest
            .enter(peer, run, |folder, counts| (counts, [0, 1].map(|index| folder.take_output(index))));
    }
    contest
}

/// A temporary folder with two input files of random lines.
pub struct Folder(TempDir);

impl Folder {
    /// Writes the inputs, of `lines` lines each.
    pub fn new(rng: &mut Rng, lines: usize) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        for index in 0..2 {
            let mut file = BufWriter::new(File::create(folder.path().join(format!("input{index}")))?);
            for _ in 0..lines {
                let line: String = (0..rng.usize(..80)).map(|_| rng.alphanumeric()).collect();
                write_line(&mut file, &line)?;
            }
            file.flush()?;
        }
        Ok(Self(folder))
    }

    fn input(&self, index: usize) -> io::Result<BufReader<File>> {
        File::open(self.0.path().join(format!("input{index}"))).map(BufReader::new)
    }

    /// A new file, because some file systems write a truncated one to disk as soon as it is closed.
    fn output(&self, index: usize) -> io::Result<BufWriter<File>> {
        let path = self.0.path().join(format!("output{index}"));
        if path.exists() {
            fs::remove_file(&path)?;
        }
        File::create(path).map(BufWriter::new)
    }

    fn take_output(&self, index: usize) -> Option<Vec<u8>> {
        let path = self.0.path().join(format!("output{index}"));
        let bytes = fs::read(&path).ok()?;
        fs::remove_file(path).ok().map(|()| bytes)
    }
}

fn append_flow(folder: &Folder) -> io::Result<(usize, usize)> {
    Ok((program::append_flow(folder.input(0)?, folder.input(1)?, folder.output(0)?)?, 0))
}

fn append_hand(folder: &Folder) -> io::Result<(usize, usize)> {
    let (mut output, mut count) = (folder.output(0)?, 0);
    for index in 0..2 {
        for line in folder.input(index)?.lines() {
            write_line(&mut output, &line?)?;
            count += 1;
        }
    }
    output.flush()?;
    Ok((count, 0))
}

fn append_reused(folder: &Folder) -> io::Result<(usize, usize)> {
    let (mut output, mut count) = (folder.output(0)?, 0);
    for index in 0..2 {
        each_line(folder.input(index)?, |line| {
            count += 1;
            write_line(&mut output, line)
        })?;
    }
    output.flush()?;
    Ok((count, 0))
}

fn split_flow(folder: &Folder) -> io::Result<(usize, usize)> {
    program::split_flow(folder.input(0)?, folder.output(0)?, folder.output(1)?)
}

fn split_hand(folder: &Folder) -> io::Result<(usize, usize)> {
    let (mut even, mut odd, mut counts) = (folder.output(0)?, folder.output(1)?, (0, 0));
    for line in folder.input(0)?.lines() {
        let line = line?;
        if line.len() % 2 == 0 {
            write_line(&mut even, &line)?;
            counts.0 += 1;
        } else {
            write_line(&mut odd, &line)?;
            counts.1 += 1;
        }
    }
    even.flush()?;
    odd.flush()?;
    Ok(counts)
}

fn split_reused(folder: &Folder) -> io::Result<(usize, usize)> {
    let (mut outputs, mut counts) = ([folder.output(0)?, folder.output(1)?], [0, 0]);
    each_line(folder.input(0)?, |line| {
        counts[line.len() % 2] += 1;
        write_line(&mut outputs[line.len() % 2], line)
    })?;
    outputs.iter_mut().try_for_each(Write::flush)?;
    Ok(counts.into())
}

fn each_line(mut input: impl BufRead, mut visit: impl FnMut(&str) -> io::Result<()>) -> io::Result<()> {
    let mut line = String::new();
    while input.read_line(&mut line)? > 0 {
        visit(line.strip_suffix('\n').unwrap_or(&line))?;
        line.clear();
    }
    Ok(())
}
