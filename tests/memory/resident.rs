//! Huge pages must not keep much more of a vector in memory than it uses.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use crate::support::{at_each_level, in_case};

type Row = [u64; 8];

/// The small and the huge page size, if the kernel has both.
fn page_sizes() -> Option<(usize, usize)> {
    let huge = fs::read_to_string("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size").ok()?;
    let maps = fs::read_to_string("/proc/self/smaps").ok()?;
    let small = maps.split_whitespace().skip_while(|&word| word != "KernelPageSize:").nth(1)?;
    Some((small.parse::<usize>().unwrap() * 1024, huge.trim().parse().unwrap()))
}

/// Looks only at the huge page that the elements end in: the allocator may have used the others before.
#[track_caller]
fn assert_little_spare_is_resident(rows: &Vec<Row>, (small, huge): (usize, usize)) {
    let (start, used) = (rows.as_ptr().addr(), size_of_val(&rows[..]));
    let end = (start + used).next_multiple_of(huge).min(start + rows.capacity() * size_of::<Row>());
    let map = File::open("/proc/self/pagemap").unwrap();
    let is_resident = |&page: &usize| {
        let mut entry = [0; 8];
        map.read_exact_at(&mut entry, page as u64 * 8).unwrap();
        u64::from_ne_bytes(entry) >> 63 == 1
    };
    let spare = ((start + used).div_ceil(small)..end / small).filter(is_resident).count() * small;
    assert!(spare <= used / 25, "{spare} spare bytes are resident beside {used}");
}

#[test]
fn a_result_holds_little_of_its_last_huge_page() {
    at_each_level(|| {
        let Some(sizes) = page_sizes().filter(|&(_, huge)| huge <= 32 << 20) else { return };
        let in_a_page = (sizes.1 / size_of::<Row>()) as u64;
        for count in [2 * in_a_page, 2 * in_a_page + 1, 5 * in_a_page / 2, 3 * in_a_page] {
            let mut appended = vec![[0; 8]];
            fused! { series(1..count).map(|x| [x; 8]).collect_into(&mut appended) };
            let results = [
                appended,
                fused! { series(0..count).map(|x| [x; 8]).collect() },
                fused! { series(0..count + 999).filter(|&x| x < count).map(|x| [x; 8]).collect() },
                fused! {
                    #![parallel]
                    series(0..count).map(|x| [x; 8]).collect()
                },
            ];
            for (kind, rows) in results.iter().enumerate() {
                in_case(format!("result {kind} of {count} rows"), || {
                    assert!(rows.iter().copied().eq((0..count).map(|x| [x; 8])));
                    assert_little_spare_is_resident(rows, sizes);
                });
            }
        }
    });
}
