//! The random data that pipelines read.

use fastrand::Rng;

pub trait Data: Copy + PartialOrd + std::fmt::Debug + 'static {
    fn draw(random: &mut Rng) -> Self;
}

macro_rules! data {
    ($random:ident; $($($type:ty),* => $value:expr;)*) => {$($(
        impl Data for $type {
            fn draw($random: &mut Rng) -> Self {
                $value
            }
        }
    )*)*};
}
data! {
    random;
    u8, i8, u16, i16, u32, i32, u64, i64, usize => random.u64(..) as Self;
    f32, f64 => (random.f64() * 2.0 - 1.0) as Self;
    Pixel => Pixel { r: random.u8(..), g: random.u8(..), b: random.u8(..) };
    Point => Point { x: random.i32(..), y: random.i32(..) };
    Row => Row { id: random.u32(..), price: random.u32(..), count: random.u32(..) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pixel {
    pub r: u8,
    pub g: u8,
    pub b: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub id: u32,
    pub price: u32,
    pub count: u32,
}

/// Inputs of one length, each a part of vectors that all inputs share.
pub struct Input<T: 'static> {
    pub xs: &'static [T],
    pub ys: &'static [T],
    /// Both ascend.
    pub lows: &'static [T],
    pub highs: &'static [T],
    /// Both ascend strictly, and they share half of their elements.
    pub ids: &'static [u32],
    pub other_ids: &'static [u32],
    /// In runs of eight on average.
    pub keys: &'static [u32],
    /// The offsets and the lengths of rows of 0 to 40 elements.
    pub bounds: &'static [usize],
    pub lengths: &'static [usize],
}

/// `total / size` inputs of `size` elements.
pub fn inputs<T: Data>(size: usize, total: usize) -> Vec<Input<T>> {
    let random = &mut Rng::with_seed(1);
    let [xs, ys, lows, highs] = [(); 4].map(|()| Vec::from_iter((0..total).map(|_| T::draw(random))).leak());
    for part in lows.chunks_mut(size).chain(highs.chunks_mut(size)) {
        part.sort_by(|a, b| a.partial_cmp(b).expect("there is no NaN"));
    }
    let [ids, other_ids] =
        [(); 2].map(|()| &*Vec::from_iter((0..).filter(|_| random.bool()).take(total)).leak());
    let keys = (0..total).scan(0, |key, _| {
        *key += u32::from(random.u8(..8) == 0);
        Some(*key)
    });
    let (xs, ys, lows, highs, keys) = (&*xs, &*ys, &*lows, &*highs, &*Vec::from_iter(keys).leak());
    let input = |at: usize| {
        let next = |&end: &usize| (end < size).then(|| size.min(end + random.usize(..=40)));
        let bounds = &*Vec::from_iter(std::iter::successors(Some(0), next)).leak();
        let (lengths, part) =
            (Vec::from_iter(bounds.windows(2).map(|w| w[1] - w[0])).leak(), at * size..(at + 1) * size);
        let [xs, ys, lows, highs] = [xs, ys, lows, highs].map(|all| &all[part.clone()]);
        let [ids, other_ids] = [ids, other_ids].map(|all| {
            let first = all[part.start];
            &*Vec::from_iter(all[part.clone()].iter().map(|id| id - first)).leak()
        });
        Input { xs, ys, lows, highs, ids, other_ids, keys: &keys[part], bounds, lengths }
    };
    (0..total / size).map(input).collect()
}

#[macro_export]
macro_rules! unpack {
    ($input:ident => $length:ident $($field:ident)*) => {
        let ($length, $($field),*) = ($input.xs.len(), $($input.$field),*);
    };
}

/// Flags as the bytes of a bitmap.
#[inline(always)]
pub fn packed(flags: impl Iterator<Item = bool>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(flags.size_hint().0 / 8 + 8);
    let (word, filled) = flags.fold((0u64, 0usize), |(word, filled), flag| {
        let word = word | u64::from(flag) << filled;
        if filled < 63 {
            return (word, filled + 1);
        }
        bytes.extend(word.to_le_bytes());
        (0, 0)
    });
    bytes.extend(&word.to_le_bytes()[..filled.div_ceil(8)]);
    bytes
}

/// A sink as a user would write it, with no method that it can do without.
#[derive(Clone)]
pub struct Parity<T>(pub T);

impl<T: std::ops::BitXorAssign> flowfuse::Sink<T> for Parity<T> {
    type Output = T;

    fn push(&mut self, x: T) {
        self.0 ^= x;
    }

    fn finish(self) -> T {
        self.0
    }
}
