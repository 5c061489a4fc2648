//! ndarray views are read in place, whatever their stride.

use flowfuse::{flow, try_flow};
use ndarray::{Array1, Array2, arr0, s};

use crate::support::at_each_level;

fn matrix(rows: usize) -> Array2<i64> {
    Array2::from_shape_fn((rows, 3), |(row, column)| (row * 7 + column * 11) as i64 % 101 - 50)
}

#[test]
fn a_contiguous_view_is_read_in_place() {
    let matrix = matrix(700);
    let block = matrix.slice(s![100.., ..]);
    let (first, sum) = flow!({
        let cells = refs(block.as_slice().unwrap());
        (cells.first(), cells.copied().sum())
    });
    assert!(std::ptr::eq(first.unwrap(), &matrix[(100, 0)]));
    assert_eq!(sum, block.sum());
}

#[test]
fn views_of_any_stride_give_their_elements_in_order() {
    let matrix = matrix(1_500);
    let views = [matrix.row(4), matrix.column(1), matrix.slice(s![..;-2, 2]), matrix.slice(s![..0, 0])];
    at_each_level(|| {
        for view in views {
            let (positive, sum) = flow!({
                let cells = series(view);
                (cells.filter(|&x| x > 0).collect(), cells.sum())
            });
            assert_eq!(positive, view.iter().copied().filter(|&x| x > 0).collect::<Vec<_>>());
            assert_eq!(sum, view.sum());
            assert_eq!(flow!({ series(&view).rev().collect() }), Vec::from_iter(view.iter().rev().copied()));
            let picked = flow!({ series(view).skip(2).step_by(3).collect() });
            assert_eq!(picked, Vec::from_iter(view.iter().copied().skip(2).step_by(3)));
        }
    });
}

#[test]
fn columns_zip_in_parallel() {
    let matrix = matrix(50_000);
    let (left, right) = (matrix.column(0), matrix.column(2));
    let dot = flow!(
        {
            #![parallel]
            zip(series(left), series(right)).map(|(a, b)| a * b).sum()
        }
    );
    assert_eq!(dot, left.dot(&right));
}

#[test]
fn a_second_pass_reads_the_view_again() {
    let matrix = matrix(1_000);
    let column = matrix.column(1);
    let shifted = flow!(
        {
            #![passes = 2]
            let cells = series(column);
            let least = cells.min().unwrap_or(0);
            cells.map(|x| x - least).collect()
        }
    );
    assert_eq!(shifted, (&column + 50).to_vec());
}

#[test]
fn a_row_does_not_zip_with_a_longer_column() {
    let matrix = matrix(40);
    let pairs = try_flow!({ zip(series(matrix.row(0)), series(matrix.column(0))).count() });
    let message = pairs.unwrap_err().to_string();
    assert!(message.contains('3') && message.contains("40"), "{message}");
}

#[test]
fn a_broadcast_view_has_a_stride_of_zero() {
    let seven = arr0(7);
    assert_eq!(flow!({ series(seven.broadcast(600).unwrap()).collect() }), [7; 600]);
}

#[test]
fn arrays_are_read_by_reference_or_by_value() {
    let mut array = Array1::from_iter(0..30_000i64).slice_move(s![5..;-3]);
    let wanted = array.to_vec();
    assert_eq!(flow!({ series(&array).collect() }), wanted);
    assert_eq!(flow!({ series(array.view_mut()).collect() }), wanted);
    assert_eq!(flow!({ series(array.to_shared()).collect() }), wanted);
    assert_eq!(
        flow! { #![parallel] series(array).rev().collect() },
        Vec::from_iter(wanted.into_iter().rev())
    );
}
