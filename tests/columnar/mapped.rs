//! Memory-mapped columns are slices, so flows read and write them in place.

use std::fs::File;
use std::io::{self, Read, Write};

use flowfuse::flow;
use memmap2::{Mmap, MmapMut};

fn mapped<T: bytemuck::Pod>(values: &[T]) -> io::Result<Mmap> {
    let mut file: File = tempfile::tempfile()?;
    file.write_all(bytemuck::cast_slice(values))?;
    // SAFETY: the file has no name and this is its only handle, so nothing can change it.
    unsafe { Mmap::map(&file) }
}

#[test]
fn mapped_columns_are_read_in_place() -> io::Result<()> {
    let prices: Vec<i64> = (0..10_000).map(|row| row * 37 % 1_000).collect();
    let counts: Vec<u8> = (0..10_000).map(|row| (row % 7) as u8).collect();
    let (price_file, count_file) = (mapped(&prices)?, mapped(&counts)?);
    let price_column: &[i64] = bytemuck::cast_slice(&price_file);

    let (first, revenue) = flow!({
        let price = refs(price_column);
        let sales = price.zip(series(&count_file[..])).map(|(price, count)| price * i64::from(count));
        (price.first(), sales.sum())
    });
    assert!(std::ptr::addr_eq(first.unwrap(), price_file.as_ptr()));
    assert_eq!(revenue, prices.iter().zip(counts).map(|(price, count)| price * i64::from(count)).sum());
    Ok(())
}

#[test]
fn a_flow_writes_into_a_mapped_column() -> io::Result<()> {
    let input = mapped(&(0..10_000).collect::<Vec<i64>>())?;
    let mut file = tempfile::tempfile()?;
    file.set_len(input.len() as u64)?;
    // SAFETY: the file has no name, and its handle is not used until the map is gone.
    let mut output = unsafe { MmapMut::map_mut(&file)? };

    let (source, target): (&[i64], &mut [i64]) =
        (bytemuck::cast_slice(&input), bytemuck::cast_slice_mut(&mut output));
    let written = flow!({ series(source).filter(|&x| x % 3 == 0).write_to(target) });
    output.flush()?;
    drop(output);

    let mut stored = vec![0_i64; written];
    file.read_exact(bytemuck::cast_slice_mut(&mut stored))?;
    assert_eq!(stored, (0..10_000).step_by(3).collect::<Vec<i64>>());
    Ok(())
}
