//! Two jobs on the lines of files, in constant memory.
//!
//! An `io::Error` cannot be cloned for several consumers. So the first error in reading ends the
//! series and is set aside, to be returned once the flow has finished.

use std::io::{self, BufRead, Write};

use flowfuse::flow;

/// Writes the lines of `first` and then of `second`, and counts them.
#[inline(never)]
pub fn append_flow(first: impl BufRead, second: impl BufRead, mut output: impl Write) -> io::Result<usize> {
    let mut read = Ok(());
    let (count, written) = flow!({
        let lines = stream(first.lines())
            .chain(stream(second.lines()))
            .map_while(|line| line.map_err(|error| read = Err(error)).ok());
        (lines.count(), lines.try_for_each(|line| write_line(&mut output, &line)))
    });
    read.and(written).and_then(|()| output.flush())?;
    Ok(count)
}

/// Writes the lines of even length to `even` and the others to `odd`, and counts both.
#[inline(never)]
pub fn split_flow(
    input: impl BufRead,
    mut even: impl Write,
    mut odd: impl Write,
) -> io::Result<(usize, usize)> {
    let mut read = Ok(());
    let (counts, even_written, odd_written) = flow!({
        let (evens, odds) = stream(input.lines())
            .map_while(|line| line.map_err(|error| read = Err(error)).ok())
            .partition(|line| line.len() % 2 == 0);
        (
            (evens.count(), odds.count()),
            evens.try_for_each(|line| write_line(&mut even, &line)),
            odds.try_for_each(|line| write_line(&mut odd, &line)),
        )
    });
    read.and(even_written).and(odd_written)?;
    even.flush()?;
    odd.flush()?;
    Ok(counts)
}

pub fn write_line(output: &mut impl Write, line: &str) -> io::Result<()> {
    output.write_all(line.as_bytes())?;
    output.write_all(b"\n")
}
