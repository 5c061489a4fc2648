//! Dot product and MapMap: every output has the length of the input.

use arrow_arith::numeric::{add_wrapping, mul_wrapping, sub_wrapping};
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array};
use flowfuse::flow;
use komadori::prelude::*;

use crate::data::{self, CACHED, SIZES};
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let goal = |cell: Cell| {
        let large = cell.size >= CACHED;
        cell.when(large, |cell| cell.goal(Goal::times(1.5, Peer::Iterators)))
    };
    let dot_products = SIZES.map(|size| Cell::new("dot_product", size, dot_product));
    let map_maps = SIZES.map(|size| Cell::new("map_map", size, map_map));
    dot_products.into_iter().chain(map_maps).map(goal).collect()
}

/// The values of an Arrow kernel's result.
pub fn to_vec(array: &ArrayRef) -> Vec<i64> {
    array.as_primitive::<Int64Type>().values().to_vec()
}

fn dot_product(workload: Workload) -> Contest<[Int64Array; 4], Vec<i64>> {
    fn slices(columns: &[Int64Array; 4]) -> [&[i64]; 4] {
        columns.each_ref().map(|column| &column.values()[..])
    }
    workload
        .inputs(|rng, size| std::array::from_fn(|_| Int64Array::from(data::integers(rng, size))))
        .flow(|columns| dot_product_flow(slices(columns)))
        .peer(Peer::Iterators, |columns| dot_product_iterators(slices(columns)))
        .peer(Peer::Hand, |columns| dot_product_hand(slices(columns)))
        .enter(Some(Peer::Arrow), dot_product_arrow, |_, products| to_vec(&products))
}

#[inline(never)]
fn dot_product_flow([x1, y1, x2, y2]: [&[i64]; 4]) -> Vec<i64> {
    flow!({
        let xs = series(x1).zip(series(x2)).map(|(a, b)| a * b);
        let ys = series(y1).zip(series(y2)).map(|(a, b)| a * b);
        xs.zip(ys).map(|(x, y)| x + y).collect()
    })
}

#[inline(never)]
fn dot_product_iterators([x1, y1, x2, y2]: [&[i64]; 4]) -> Vec<i64> {
    let xs = x1.iter().zip(x2).map(|(a, b)| a * b);
    let ys = y1.iter().zip(y2).map(|(a, b)| a * b);
    xs.zip(ys).map(|(x, y)| x + y).collect()
}

#[inline(never)]
fn dot_product_hand([x1, y1, x2, y2]: [&[i64]; 4]) -> Vec<i64> {
    let length = x1.len();
    let (y1, x2, y2) = (&y1[..length], &x2[..length], &y2[..length]);
    let mut products = vec![0; length];
    for index in 0..length {
        products[index] = x1[index] * x2[index] + y1[index] * y2[index];
    }
    products
}

#[inline(never)]
fn dot_product_arrow([x1, y1, x2, y2]: &[Int64Array; 4]) -> ArrayRef {
    add_wrapping(&mul_wrapping(x1, x2).unwrap(), &mul_wrapping(y1, y2).unwrap()).unwrap()
}

fn map_map(workload: Workload) -> Contest<Int64Array, (Vec<i64>, Vec<i64>)> {
    workload
        .inputs(|rng, size| Int64Array::from(data::integers(rng, size)))
        .flow(|xs| map_map_flow(xs.values()))
        .peer(Peer::Iterators, |xs| map_map_iterators(xs.values()))
        .peer(Peer::Hand, |xs| map_map_hand(xs.values()))
        .peer(Peer::Komadori, |xs| map_map_komadori(xs.values()))
        .enter(Some(Peer::Arrow), map_map_arrow, |_, (up, down)| (to_vec(&up), to_vec(&down)))
}

#[inline(never)]
fn map_map_flow(xs: &[i64]) -> (Vec<i64>, Vec<i64>) {
    flow!({
        let doubled = series(xs).map(|x| x * 2);
        (doubled.map(|x| x + 50).collect(), doubled.map(|x| x - 50).collect())
    })
}

/// Doubles each element twice, which is cheaper than storing the doubles.
#[inline(never)]
fn map_map_iterators(xs: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let doubled = xs.iter().map(|x| x * 2);
    (doubled.clone().map(|x| x + 50).collect(), doubled.map(|x| x - 50).collect())
}

#[inline(never)]
fn map_map_hand(xs: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let (mut up, mut down) = (vec![0; xs.len()], vec![0; xs.len()]);
    for ((x, up), down) in xs.iter().zip(&mut up).zip(&mut down) {
        let doubled = x * 2;
        (*up, *down) = (doubled + 50, doubled - 50);
    }
    (up, down)
}

#[inline(never)]
fn map_map_komadori(xs: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let up = Vec::<i64>::new().into_collector().map(|x: i64| x + 50);
    let down = Vec::<i64>::new().into_collector().map(|x: i64| x - 50);
    xs.iter().map(|x| x * 2).feed_into(up.tee(down))
}

#[inline(never)]
fn map_map_arrow(xs: &Int64Array) -> (ArrayRef, ArrayRef) {
    let doubled = mul_wrapping(xs, &Int64Array::new_scalar(2)).unwrap();
    let offset = Int64Array::new_scalar(50);
    (add_wrapping(&doubled, &offset).unwrap(), sub_wrapping(&doubled, &offset).unwrap())
}
