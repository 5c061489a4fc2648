//! The file jobs of "Machine Fusion: Merging merges, more or less" by Robinson and Lippmeier.
//!
//! ```text
//! cargo run --release --example file_jobs append FIRST SECOND OUTPUT
//! cargo run --release --example file_jobs split INPUT EVEN ODD
//! ```
//!
//! With no arguments it runs both on its own source text, in memory.

mod program;

use std::fs::File;
use std::io::{self, BufReader, BufWriter};
use std::process::ExitCode;

use program::{append_flow, split_flow};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments) {
        Ok(summary) => {
            println!("{summary}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[String]) -> io::Result<String> {
    let open = |path: &String| File::open(path).map(BufReader::new);
    let create = |path: &String| File::create(path).map(BufWriter::new);
    let (even, odd) = match arguments {
        [job, first, second, output] if job == "append" => {
            let count = append_flow(open(first)?, open(second)?, create(output)?)?;
            return Ok(format!("{count} lines"));
        }
        [job, input, even, odd] if job == "split" => split_flow(open(input)?, create(even)?, create(odd)?)?,
        [] => split_and_append(include_str!("main.rs"))?,
        _ => return Err(io::Error::other("usage: append FIRST SECOND OUTPUT, or split INPUT EVEN ODD")),
    };
    Ok(format!("{even} lines of even length, {odd} of odd length"))
}

/// Splits a text and appends the halves, which must be a stable sort of its lines by parity.
fn split_and_append(text: &str) -> io::Result<(usize, usize)> {
    let (mut even, mut odd, mut both) = (Vec::new(), Vec::new(), Vec::new());
    let counts = split_flow(text.as_bytes(), &mut even, &mut odd)?;
    assert_eq!(append_flow(&even[..], &odd[..], &mut both)?, counts.0 + counts.1);
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_by_key(|line| line.len() % 2);
    assert!(String::from_utf8_lossy(&both).lines().eq(lines));
    Ok(counts)
}

#[test]
fn lines_are_written_and_counted() {
    assert_eq!(split_and_append("a\nbb\n\nccc\ndddd").unwrap(), (3, 2));
    assert_eq!(split_and_append("").unwrap(), (0, 0));
}

#[test]
fn errors_in_reading_and_writing_are_returned() {
    use io::ErrorKind::{InvalidData, WriteZero};
    let (good, bad): (&[u8], &[u8]) = (b"a\nbb\n", b"a\n\xff\nbb\n");
    assert_eq!(append_flow(good, bad, io::sink()).unwrap_err().kind(), InvalidData);
    assert_eq!(split_flow(bad, io::sink(), io::sink()).unwrap_err().kind(), InvalidData);
    assert_eq!(append_flow(good, good, &mut [0; 6][..]).unwrap_err().kind(), WriteZero);
    assert_eq!(split_flow(good, io::sink(), &mut [0; 1][..]).unwrap_err().kind(), WriteZero);
}
