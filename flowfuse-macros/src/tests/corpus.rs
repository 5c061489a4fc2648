//! Valid input, which between it uses every operator, option and kind of statement.

use proc_macro2::TokenStream;

/// Flows draw on a few names, so that a piece of one often makes sense in another.
#[rustfmt::skip]
pub const FLOWS: &[&str] = &[
    "let s = series(xs).map(|x| x + 1).filter(|&x| x > 0); (s.collect(), s.fold(0, i64::max))",
    "let s: Series<k, i64> = series(xs); let t: Series<k, _> = refs(ys).copied(); \
     let (a, b) = zip(s, t).unzip(); (a.sum::<i64>(), b.product(), s.zip(t).last())",
    "let s = series(xs); let sel = mk_sel(s.map(|x| x > 0)); let a = s.pack(sel).map(f); \
     let b = s.pack(!sel).inspect(g); combine(sel, a, b).collect::<Vec<_>>()",
    "let (a, b) = refs(xs).cloned().partition(|x| p(x)); a.collect_into(&mut out); \
     let n = b.write_to(&mut slots); println!(\"{n} {}\", n + 1); n",
    "#![scalar] let s = stream(lines).enumerate(); let a = s.take(3).skip(1).step_by(2); \
     let b = s.take_while(p).skip_while(p).map_while(f); Stats { n: a.count(), first: b.first()? }",
    "let s = generate(n, |i| i * i).postscan(0, f).prescan(0, f).map_accum(0, g).scan(0, f); \
     (s.dedup().array_windows::<2>().count(), s.array_chunks::<4>().map_ref(f).min())",
    "#![speculate] let s = series(0..n).gather(table); (s.any(p), s.all(p), s.find(p), s.position(p))",
    "#![reassociate] let s = series(xs); \
     (s.sum(), s.fmin(), s.fmax(), s.reduce(f), s.min_by(f), s.max_by(f), s.min_by_key(g), s.max_by_key(g))",
    "#![parallel] #![grain = 64] let s = series(xs).filter_map(f); \
     (s.collect_scan(f), s.fold_reduce(|| 0, f, g), s.max().unwrap_or(0), s.collect())",
    "let s = refs_mut(xs).zip(repeat_n(1, n)); s.scatter(&mut slots); s.scatter_with(&mut out, f); \
     s.for_each(g); (s.try_fold(0, f), s.try_for_each(g), s.try_collect())",
    "#![passes = 2] let s = series(xs).map(f); let total = s.sum(); let n = s.filter(p).count(); \
     let mean = total / n; s.map(|x| x / total + mean).collect()",
    "#![passes = 3] let s = stream(xs); let t = series(ys); let total = s.sum(); \
     let a = s.map(move |x| x - total); let n = a.max(); a.zip(t).map(|x| (x, n)).collect()",
    "let s = series(xs); let t = s.flat_map(|x| series(0..x).flat_map(move |y| stream(y..).take(x))); \
     (t.take(9).sum(), s.flatten().count(), refs(rows).map(|row| series(row).filter(p).sum()).collect())",
    "series(xs).flat_map(|x| match x { 0 => series(ys).map(f), \
     n if n > 9 => { let t = stream(ys); t.dedup() } _ => if p(x) { repeat_n(x, 2) } else { refs(ys).copied() } }).collect()",
    "let s = series(xs); each![x * y + z; x in s, y in 0..x, if x < y, let z: i64 = x + y, Some(v) in series(ys)].sum()",
    "let segs = segments(series(lengths)); let s = series(xs).per(segs); let t = series(ys).replicate(segs); \
     (s.filter(p).sum().collect(), s.postscan(0, f).concat().zip(t).zip(segs.indices()).collect())",
    "let segs = runs(series(keys)); let s = series(xs).per(segs); \
     segs.keys().zip(s.take(2).dedup().collect()).zip(s.any(p)).filter(p).collect()",
    "#![parallel] let segs = offsets(starts); let s = series(xs).zip(series(ys).gather(table)).map(f); \
     s.per(segs).sum().enumerate().collect()",
    "#![passes = 2] let segs = offsets(starts); let s = series(xs); let a = s.per(segs).max(); \
     s.zip(a.replicate(segs)).map(f).collect()",
    "let s = series(xs); let t = series(ys); (s.dedup().collect(), s.merge(t).dedup().collect())",
    "let s = stream(xs); let a = s.zip_shortest(s.skip(1)).map(f); \
     let b = series(ys).chain(series(0..n).filter(p)); (a.merge_by(b, f).take(5).collect(), b.count())",
    "let s = series(xs).flat_map(|x| series(0..x).chain(series(ys))); let t = series(ys).filter(p); \
     s.join_by(t, f).zip_shortest(stream(0..)).find(p)",
    "#![passes = 2] let s = series(xs).map(f); s.chain(s).collect()",
    "#![format = \"mermaid\"] let s = series(xs); fn g() {} let mut n = 0; for x in ys { n += series(x).count(); } \
     let Some(m) = s.max() else { return None }; let s = series(0..m); if s.any(p) { vec![n; m] } else { g().await }",
    "#![operators(group, lib::above)] let s = series(xs).above(0, |x| x + 1); (s.group().collect(), s.count())",
    "#![operators(route, stats)] #![format = \"dot\"] let s = series(xs); let (a, b) = route(s, series(ys), 3); \
     (stats(a), b.sum(), s.last())",
];

/// Statements that give all those names a meaning.
#[rustfmt::skip]
pub const PRELUDES: &[&str] = &[
    "",
    "let s = series(zs); let t = s.map(f); let sel = mk_sel(t); let segs = runs(t); \
     let (a, b) = (s.pack(sel), t.pack(!sel));",
    "let (a, b) = stream(zs).unzip(); let s = series(xs); let t = series(ys); let sel = mk_sel(a); \
     let segs = segments(b); let total = a.sum();",
];

/// Each operator's name, its attribute, and its function.
#[rustfmt::skip]
pub const OPERATORS: &[(&str, &str, &str)] = &[
    ("group", "process",
     "pub fn group<T: PartialEq + Clone>(input: Input<T>, output: Output<T>) { let mut last = None; \
      while let Some(x) = input.pull() { if last.as_ref() != Some(&x) { last = Some(x.clone()); output.push(x); } } }"),
    ("route", "process",
     "fn route(s: Input<i64>, t: Input<i64>, n: usize, a: Output<i64>, b: Output<i64>) { 'all: loop { \
      let Some(x) = s.pull() else { break }; for _ in 0..n { match t.pull() { Some(y) if y > x => a.push(y), \
      Some(_) => continue 'all, None => return } } if x > 0 && s.pull().is_some() { b.push(x) } } }"),
    ("above", "pipeline",
     "pub fn above(s: Series<i64>, n: i64, f: impl Fn(i64) -> i64) -> Series<i64> { #![operators(crate::group)] \
      let t = s.map(f).filter(move |&x| x > n); t.group() }"),
    ("count_plus", "pipeline", "fn count_plus(s: Series<i64>, k: usize) -> usize { let n = s.count(); n ^ k }"),
    ("stats", "pipeline", "fn stats<T>(s: Series<T>) -> (usize, Option<T>) { let n = s.count(); (n, s.max()) }"),
];

pub const OPTIONS: &[&str] = &[
    "scalar",
    "speculate",
    "reassociate",
    "parallel",
    "passes = 2",
    "passes = 4",
    "passes = 18446744073709551615",
    "grain = 1",
    "format = \"dot\"",
    "operators(group, route, above, stats)",
];

pub fn tokens(text: &str) -> TokenStream {
    text.parse().expect("the text has balanced brackets")
}
