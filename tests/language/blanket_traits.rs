//! A trait for all types, such as `tap::Pipe` or `yansi::Paint`, takes no call away from an expansion.

use flowfuse::{flow, kernel, try_flow};

/// Its methods take `self`, and so come before any that borrow.
macro_rules! trait_for_all {
    ($($method:ident)*) => {
        #[allow(dead_code, clippy::wrong_self_convention)]
        trait Everything: Sized {
            $(fn $method(self) {
                panic!("the expansion called `{}`", stringify!($method))
            })*
        }

        impl<T> Everything for T {}
    };
}
trait_for_all! {
    about absorb adaptable add advance again append append_all as_mut as_ref at_most batch begin bitmap
    bound can_be_shared can_duplicate catch_up check check_total choose claim clear cloned cloning close
    close_if continues copying count counted describe drain duplicate element_size emptied end end_block
    end_round end_stream end_with ends_within enqueue enter exactly extent fail fails finish finish_groups
    flush fold follow for_next goes_on group_count group_keys groups_part hand_over has_begun hold if_array
    if_copy if_lock if_merges if_option if_slice if_source if_taken in_place in_turn is_below is_built_in
    is_cell is_closed is_done is_float is_near is_ok is_option is_slice is_some items join jump keeps_up
    keys lazily_cloned lazily_counted lazily_emptied lazily_lent leave leave_filter_map leave_flat_map
    leave_map left length lent mask may_hold_cell may_stop merge must_clone never_merges next note nullable
    of_column offer offer_singly open open_for open_sweep operands origin part parts pass_over pause piece
    place position prime pull push reach read reader reads_ahead reads_in_place reads_nothing reborrowed
    refresh remaining replay resume reversed room row run_out same_extent same_length second seek send set
    settle shorten sieve size skips slot source span split spreads_bits start step stream supply sweeps take
    take_in take_in_groups template try_push vec vectorises watch ways whole width
}

#[test]
fn flat_flows() {
    let (xs, least) = (Vec::from_iter(0..2000i64), 1994);
    let got = flow! {
        let s = series(xs.as_slice());
        let (high, low) = s.partition(|&x| x > least);
        (high.collect::<Vec<_>>(), low.max_by_key(|&x| x % 1000), s.position(|x| x == 700), s.count())
    };
    assert_eq!(got, (vec![1995, 1996, 1997, 1998, 1999], Some(999), Some(700), 2000));
    let got = flow! { stream(xs.iter()).copied().skip(1).step_by(500).flat_map(|x| [x, -x]).dedup().last() };
    assert_eq!(got, Some(-1501));
    let got = flow! { #![reassociate] series(&xs).map(|x| x as f64).running_sum().fmax() };
    assert_eq!(got, Some(1_999_000.0));
}

#[test]
fn views_and_passes() {
    let xs = Vec::from_iter(0..2000i64);
    let got = try_flow! {
        #![passes = 2]
        let s = series(&xs).map(|x| x + 1);
        let top = s.chunks(1000).sum().max();
        s.filter(|&x| Some(x) < top).group_by(|x| x % 2).count().collect()
    };
    assert_eq!(got, Ok(vec![1000, 1000]));
    let got = flow! {
        #![passes = 2]
        let s = stream(1usize..).flat_map(|n| series(0..n).filter(|i| i % 2 == 0));
        let at = s.position(|x| x == 2).unwrap();
        s.take(at + 1).collect()
    };
    assert_eq!(got, [0, 0, 0, 2]);
}

#[test]
fn joins() {
    let (xs, ys) = (Vec::from_iter(0..2000i64), Vec::from_iter(1000..3000i64));
    assert_eq!(flow! { series(&xs).merge(series(&ys)).dedup().count() }, 3000);
    assert_eq!(flow! { series(&xs).intersection(series(&ys)).min() }, Some(1000));
    let pairs =
        flow! { series(&xs).filter(|x| x % 2 == 0).zip_shortest(stream(&ys).filter(|&y| y % 3 == 0)).last() };
    assert_eq!(pairs, Some((1330, &2997)));
}

#[test]
fn kernels() {
    let mut lines =
        kernel!(|bytes: Series<u8>| (bytes.filter(|&b| b == b'\n').count(), bytes.chunks(3).max().last()));
    lines.feed(&[b'\n'; 1000]);
    assert_eq!(flowfuse::Kernel::finish(lines), (1000, Some(Some(b'\n'))));
}
