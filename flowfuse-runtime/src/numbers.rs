//! Recognising primitive numbers in generic code. Every test here folds away when optimised.

use core::any::TypeId;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit, transmute_copy};

/// A type without lifetimes, so that an equal type id means an equal type.
pub trait Primitive: Copy + 'static {}

#[inline(always)]
pub fn is<T, P: Primitive>() -> bool {
    size_of::<T>() == size_of::<P>() && typeid::of::<T>() == TypeId::of::<P>()
}

/// `value` as the primitive that it is.
#[inline(always)]
pub fn to_primitive<T, P: Primitive>(value: T) -> P {
    assert!(is::<T, P>());
    // SAFETY: `T` is `P`.
    unsafe { transmute_copy(&ManuallyDrop::new(value)) }
}

/// A primitive as the `T` that it is.
#[inline(always)]
pub fn from_primitive<T, P: Primitive>(value: P) -> T {
    assert!(is::<T, P>());
    // SAFETY: `T` is `P`.
    unsafe { transmute_copy(&value) }
}

/// `values` as the primitives that they are.
#[inline(always)]
pub fn to_primitives<T, P: Primitive>(values: &[T]) -> &[P] {
    assert!(is::<T, P>());
    // SAFETY: `T` is `P`.
    unsafe { core::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
}

/// A copy of an integer, which generic code cannot otherwise ask for.
#[inline(always)]
pub fn copy_integer<T>(value: &T) -> T {
    assert!(is_integer::<T>());
    // SAFETY: integers are `Copy`.
    unsafe { core::ptr::read(value) }
}

/// Zero, if `T` is an integer.
#[inline]
pub fn integer_zero<T>() -> Option<T> {
    // SAFETY: any bytes are an integer.
    is_integer::<T>().then(|| unsafe { core::mem::zeroed() })
}

/// An `Option<T>` of a type that [`is_built_in`], and for any other an empty one of the same small size.
pub struct BuiltIn<T> {
    bytes: Option<MaybeUninit<[u64; 2]>>,
    of: PhantomData<T>,
}

impl<T> BuiltIn<T> {
    pub const NONE: Self = BuiltIn { bytes: None, of: PhantomData };

    #[inline(always)]
    pub fn of(value: &T) -> Self {
        let mut bytes = MaybeUninit::<[u64; 2]>::uninit();
        if !is_built_in::<T>() || size_of::<T>() > size_of_val(&bytes) {
            return Self::NONE;
        }
        // SAFETY: it fits, and the copy is untyped.
        unsafe {
            bytes
                .as_mut_ptr()
                .cast::<u8>()
                .copy_from_nonoverlapping(core::ptr::from_ref(value).cast(), size_of::<T>())
        };
        BuiltIn { bytes: Some(bytes), of: PhantomData }
    }

    #[inline(always)]
    pub fn get(&self) -> Option<T> {
        // SAFETY: `of` wrote a `T` there, and it is `Copy`.
        self.bytes.as_ref().map(|bytes| unsafe { bytes.as_ptr().cast::<T>().read_unaligned() })
    }
}

#[inline(always)]
pub fn is_integer<T>() -> bool {
    size_of::<T>() <= size_of::<u64>() && has_bounds::<T>()
}

/// Apart, so that a debug build spends no stack on the bounds of a large `T`.
#[inline]
fn has_bounds<T>() -> bool {
    integer_bounds::<T>().is_some()
}

#[inline(always)]
pub fn is_float<T>() -> bool {
    is::<T, f64>() || is::<T, f32>()
}

/// The size of `T`, or of the narrow number that it refers to.
#[inline]
pub fn loaded_size<T>() -> usize {
    let id = typeid::of::<T>();
    macro_rules! referents {
        ($($number:ty),*) => {$(
            if id == TypeId::of::<&$number>() {
                return size_of::<$number>();
            }
        )*};
    }
    referents!(u8, i8, u16, i16, u32, i32, f32);
    size_of::<T>()
}

/// Whether `T` is a float or a reference to one.
#[inline]
pub fn is_float_operand<T: ?Sized>() -> bool {
    let id = typeid::of::<T>();
    id == TypeId::of::<f32>()
        || id == TypeId::of::<f64>()
        || id == TypeId::of::<&f32>()
        || id == TypeId::of::<&f64>()
}

/// Whether `T` is a primitive type or a reference to one, whose operators and methods are std's own.
#[inline]
pub fn is_built_in<T: ?Sized>() -> bool {
    macro_rules! is_one_of {
        ($id:expr; $($each:ty),*) => { $($id == TypeId::of::<$each>() || $id == TypeId::of::<&$each>())||* };
    }
    let id = typeid::of::<T>();
    is_one_of!(
        id; u8, i8, u16, i16, u32, i32, u64, i64, u128, i128, usize, isize, f32, f64, bool, char, str, [u8]
    )
}

macro_rules! integers {
    ($($integer:ty)*) => {
        $(impl Primitive for $integer {})*

        /// The least and greatest `T`, if `T` is an integer that fits a vector lane.
        #[inline]
        pub fn integer_bounds<T>() -> Option<(T, T)> {
            let id = typeid::of::<T>();
            $(if id == TypeId::of::<$integer>() {
                // SAFETY: `T` is this integer type, which has no lifetimes for the id to miss.
                return Some(unsafe { transmute_copy(&(<$integer>::MIN, <$integer>::MAX)) });
            })*
            None
        }

        /// The integer just above `value`, or if not `UP` just below it. At the bound, it is `value`.
        #[inline]
        pub fn next_integer<T, const UP: bool>(value: &T) -> T {
            $(if is::<T, $integer>() {
                let value: $integer = to_primitive(copy_integer(value));
                return from_primitive(if UP { value.saturating_add(1) } else { value.saturating_sub(1) });
            })*
            copy_integer(value)
        }
    };
}
integers!(i64 i32 u64 u32 usize isize i16 u16 i8 u8);

impl Primitive for () {}
impl Primitive for char {}
impl Primitive for i128 {}
impl Primitive for u128 {}

/// An integer that can index a slice.
#[diagnostic::on_unimplemented(message = "an index must be an integer of at most 64 bits, not `{Self}`")]
pub trait Index: Copy {
    /// The index, or `usize::MAX` if it is negative or too large.
    fn position(self) -> usize;
    fn widen(self) -> i128;
}

macro_rules! indices {
    ($($integer:ty)*) => {$(
        impl Index for $integer {
            #[inline(always)]
            fn position(self) -> usize {
                let wide = self as i128;
                if wide < 0 || wide > usize::MAX as i128 { usize::MAX } else { self as usize }
            }

            #[inline(always)]
            fn widen(self) -> i128 {
                self as i128
            }
        }
    )*};
}
indices!(usize isize u64 i64 u32 i32 u16 i16 u8 i8);
