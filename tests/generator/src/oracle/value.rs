//! The oracle's one type of value, which has the same key as the element that it stands for.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::harness::elements::{Keyed, Make, Odd, Padded8, key_of_parts};
use crate::program::Scalar;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A scalar, as its key.
    Atom(u64),
    /// A tuple, array, `Vec` or segment; an `Option` of no part or one; a tagged `Result`.
    List(Rc<[Value]>),
}

impl Value {
    pub fn make(scalar: Scalar, bits: u64) -> Self {
        use Scalar::*;
        Self::Atom(match scalar {
            Bool => bool::make(bits).key(),
            U8 => u8::make(bits).key(),
            I16 => i16::make(bits).key(),
            I32 => i32::make(bits).key(),
            U32 => u32::make(bits).key(),
            I64 => i64::make(bits).key(),
            Usize => usize::make(bits).key(),
            F32 => f32::make(bits).key(),
            F64 => f64::make(bits).key(),
            Odd => self::Odd::make(bits).key(),
            Padded8 => self::Padded8::make(bits).key(),
            Unit | Token => 0,
            U64 | U128 | Padded16 | Wide | Huge | Owned | Unique => bits,
        })
    }

    pub fn number(number: usize) -> Self {
        Self::Atom(number as u64)
    }

    pub fn flag(flag: bool) -> Self {
        Self::Atom(flag.into())
    }

    pub fn list(parts: impl IntoIterator<Item = Value>) -> Self {
        Self::List(parts.into_iter().collect())
    }

    pub fn result(result: Result<Value, u64>) -> Self {
        Self::list(match result {
            Ok(value) => [Self::Atom(0), value],
            Err(error) => [Self::Atom(1), Self::Atom(error)],
        })
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Self::Atom(_) => std::slice::from_ref(self),
            Self::List(parts) => parts,
        }
    }

    pub fn into_parts(self) -> impl Iterator<Item = Value> {
        (0..self.parts().len()).map(move |index| self.parts()[index].clone())
    }

    pub fn key(&self) -> u64 {
        match self {
            Self::Atom(key) => *key,
            Self::List(_) => key_of_parts(&self.keys()),
        }
    }

    pub fn keys(&self) -> Vec<u64> {
        self.parts().iter().map(Self::key).collect()
    }

    /// Compares two numbers of the given type. No generated float is NaN.
    pub fn compare(&self, other: &Self, scalar: Scalar) -> Ordering {
        let (left, right) = (self.key(), other.key());
        let order = match scalar {
            Scalar::F32 => f32::from_bits(left as u32).partial_cmp(&f32::from_bits(right as u32)),
            Scalar::F64 => f64::from_bits(left).partial_cmp(&f64::from_bits(right)),
            _ if scalar.is_signed() => (left as i64).partial_cmp(&(right as i64)),
            _ => left.partial_cmp(&right),
        };
        order.expect("no float is NaN")
    }
}
