//! Finds the least and the greatest number in a file of native `i64`s, through a memory map.
//!
//! `cargo run -p flowfuse-columnar --example mapped_file FILE`

use std::fs::File;
use std::io;
use std::process::ExitCode;

fn range(file: &File) -> io::Result<Option<(i64, i64)>> {
    // SAFETY: whoever runs this must not change the file meanwhile.
    let map = unsafe { memmap2::Mmap::map(file)? };
    let (numbers, []) = map.as_chunks() else {
        return Err(io::Error::other("its length is no multiple of 8 bytes"));
    };
    Ok(flowfuse::flow!({
        let values = series(numbers).map(i64::from_ne_bytes);
        values.min().zip(values.max())
    }))
}

fn main() -> ExitCode {
    let Some(path) = std::env::args().nth(1) else {
        eprintln!("usage: mapped_file FILE");
        return ExitCode::FAILURE;
    };
    match File::open(&path).and_then(|file| range(&file)) {
        Ok(Some((least, greatest))) => println!("from {least} to {greatest}"),
        Ok(None) => println!("no numbers"),
        Err(error) => {
            eprintln!("{path}: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn whole_numbers_are_read_and_a_part_of_one_is_refused() -> io::Result<()> {
    use std::io::Write;
    let mut file = tempfile::tempfile()?;
    assert_eq!(range(&file)?, None);
    file.write_all(bytemuck::cast_slice(&[5i64, -2, 9]))?;
    assert_eq!(range(&file)?, Some((-2, 9)));
    file.write_all(&[0])?;
    assert!(range(&file).is_err());
    Ok(())
}
