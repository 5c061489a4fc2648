//! `wc -lwmc`: the lines, words, characters and bytes of each file, or of standard input.
//!
//! `cargo run --release --example wc [FILE..]`
//!
//! It agrees with `wc` in a UTF-8 locale on valid text whose spaces are ASCII. The file `-` is standard
//! input.

mod program;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::ExitCode;

use program::{Counts, count};

fn main() -> ExitCode {
    let files = Vec::from_iter(std::env::args_os().skip(1));
    match run(&files, io::stdin().lock(), io::stdout().lock(), io::stderr()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("wc: cannot write the counts: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Reports each file that it can read, and says whether those were all.
fn run(
    files: &[OsString],
    mut input: impl Read,
    mut output: impl Write,
    mut errors: impl Write,
) -> io::Result<bool> {
    let (mut total, mut are_all_read, unnamed) = (Counts::default(), true, [OsString::from("-")]);
    for file in if files.is_empty() { &unnamed } else { files } {
        let name = file.to_string_lossy();
        match if file == "-" { count(&mut input) } else { File::open(file).and_then(count) } {
            Ok(counts) => {
                report(&mut output, counts, if files.is_empty() { "" } else { &name })?;
                total = sum(total, counts);
            }
            Err(error) => {
                writeln!(
                    errors,
                    "wc: cannot read {}: {error}",
                    if file == "-" { "standard input" } else { &name }
                )?;
                are_all_read = false;
            }
        }
    }
    if files.len() > 1 {
        report(&mut output, total, "total")?;
    }
    Ok(are_all_read)
}

fn sum(a: Counts, b: Counts) -> Counts {
    Counts {
        lines: a.lines + b.lines,
        words: a.words + b.words,
        characters: a.characters + b.characters,
        bytes: a.bytes + b.bytes,
    }
}

fn report(
    output: &mut impl Write,
    Counts { lines, words, characters, bytes }: Counts,
    name: &str,
) -> io::Result<()> {
    let gap = if name.is_empty() { "" } else { " " };
    writeln!(output, "{lines:7} {words:7} {characters:7} {bytes:7}{gap}{name}")
}

#[cfg(test)]
mod tests {
    use flowfuse::Kernel;

    use super::program::counter;
    use super::*;

    /// Each with what GNU `wc -lwmc` 9.1 gives in the locale C.UTF-8.
    const TEXTS: [(&str, [usize; 4]); 5] = [
        ("", [0, 0, 0, 0]),
        ("one two\r\nthree\r\n", [2, 3, 16, 16]),
        ("no last newline", [0, 3, 15, 15]),
        ("  naïve\t日本語 🦀\n\n", [2, 3, 15, 25]),
        ("a\x0bb\x0cc \n", [1, 3, 7, 7]),
    ];

    #[test]
    fn words_and_characters_may_straddle_batches() {
        for (text, [lines, words, characters, bytes]) in TEXTS {
            for cut in 0..=text.len() {
                let (mut counter, (front, back)) = (counter(), text.as_bytes().split_at(cut));
                counter.feed(front);
                counter.feed(back);
                assert_eq!(counter.finish(), Counts { lines, words, characters, bytes }, "{text:?} at {cut}");
            }
        }
    }

    #[test]
    fn a_text_of_many_buffers_is_counted_as_std_counts_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let text = String::from_iter(
            (0..200_000).filter_map(|_| random.choice("ab é日🦀\t\r\n".chars().collect::<Vec<_>>())),
        );
        let (lines, words) = (text.matches('\n').count(), text.split_whitespace().count());
        let expected = Counts { lines, words, characters: text.chars().count(), bytes: text.len() };
        assert_eq!(count(text.as_bytes()).unwrap(), expected);
    }

    fn run_on(files: &[&str], input: &str) -> (bool, String, String) {
        let (files, mut output, mut errors) =
            (Vec::from_iter(files.iter().map(OsString::from)), Vec::new(), Vec::new());
        let are_all_read = run(&files, input.as_bytes(), &mut output, &mut errors).unwrap();
        (are_all_read, String::from_utf8(output).unwrap(), String::from_utf8(errors).unwrap())
    }

    #[test]
    fn standard_input_has_no_name() {
        assert_eq!(
            run_on(&[], "é b\n"),
            (true, "      1       2       4       5\n".to_owned(), String::new())
        );
    }

    #[test]
    fn a_file_that_cannot_be_read_is_reported_and_the_rest_are_counted() {
        let folder = env!("CARGO_MANIFEST_DIR");
        let (are_all_read, output, errors) = run_on(&["no such file", folder, "-"], "a\n");
        assert!(!are_all_read);
        assert_eq!(output, "      1       1       2       2 -\n      1       1       2       2 total\n");
        let names = Vec::from_iter(errors.lines().filter_map(|line| Some(line.rsplit_once(": ")?.0)));
        assert_eq!(names, ["wc: cannot read no such file".to_owned(), format!("wc: cannot read {folder}")]);
    }
}
