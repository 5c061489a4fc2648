//! `running_sum`.

use crate::state::fresh;
use crate::traits::{State, Step};

#[diagnostic::on_unimplemented(
    message = "`running_sum` needs integer or float elements, not `{Self}`",
    note = "use `copied` for references, and `postscan` for other types"
)]
pub trait Summand: Copy {
    /// The total of nothing, which changes no bit of what is added to it.
    const ZERO: Self;

    fn plus(self, other: Self) -> Self;
}

macro_rules! summands {
    ($($number:ty)* => $zero:literal, $plus:path) => {$(
        impl Summand for $number {
            const ZERO: Self = $zero;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }
        }
    )*};
}
summands!(u8 i8 u16 i16 u32 i32 u64 i64 u128 i128 usize isize => 0, Self::wrapping_add);
summands!(f32 f64 => -0.0, core::ops::Add::add);

pub struct RunningSum<T>(pub(crate) T);
fresh!([T: Summand] RunningSum<T>, |_| RunningSum(T::ZERO));

impl<T> State for RunningSum<T> {}

impl<T: Summand> Step<(), T> for RunningSum<T> {
    type Output = T;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: T) -> T {
        self.0 = self.0.plus(element);
        self.0
    }
}
