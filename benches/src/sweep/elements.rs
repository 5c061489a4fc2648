//! The element types of a pipeline, and the number that a worker makes of each.

use std::fmt::{self, Display};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Signed(u32),
    Unsigned(u32),
    Float(u32),
    Index,
}

impl Number {
    pub fn draw(random: &mut fastrand::Rng) -> Number {
        match random.u8(..10) {
            0..4 => Number::Signed(8 << random.u8(..4)),
            4..8 => Number::Unsigned(8 << random.u8(..4)),
            _ => Number::Float(32 << random.u8(..2)),
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Number::Float(_))
    }

    /// The sum of two expressions, which never panics.
    pub fn add(self, left: &str, right: &str) -> String {
        if self.is_float() { format!("({left} + {right})") } else { format!("{left}.wrapping_add({right})") }
    }

    /// An expression of type `from` as this type.
    pub fn cast(self, value: &str, from: Number) -> String {
        if self == from { value.to_owned() } else { format!("({value} as {self})") }
    }
}

impl Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Signed(bits) => write!(out, "i{bits}"),
            Number::Unsigned(bits) => write!(out, "u{bits}"),
            Number::Float(bits) => write!(out, "f{bits}"),
            Number::Index => write!(out, "usize"),
        }
    }
}

/// The structs of `subjects/inputs.rs`, of 3, 8 and 12 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Pixel,
    Point,
    Row,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Element {
    Number(Number),
    Record(Record),
    Reference(Box<Element>),
    Pair(Box<Element>, Box<Element>),
}

impl Element {
    pub fn pair(left: Element, right: Element) -> Element {
        Element::Pair(Box::new(left), Box::new(right))
    }

    /// An expression that makes a number of the element `x`, and its type.
    pub fn number(&self, x: &str) -> (String, Number) {
        match self {
            Element::Number(number) => (x.to_owned(), *number),
            Element::Record(Record::Pixel) => (format!("({x}.r ^ {x}.b)"), Number::Unsigned(8)),
            Element::Record(Record::Point) => (format!("({x}.x ^ {x}.y)"), Number::Signed(32)),
            Element::Record(Record::Row) => (format!("{x}.price"), Number::Unsigned(32)),
            Element::Reference(inner) => inner.number(&format!("(*{x})")),
            Element::Pair(left, right) => {
                let ((left, from), (right, to)) =
                    (left.number(&format!("{x}.0")), right.number(&format!("{x}.1")));
                (to.add(&right, &to.cast(&left, from)), to)
            }
        }
    }

    pub fn is_ordered(&self) -> bool {
        match self {
            Element::Number(number) => !number.is_float(),
            Element::Record(_) => true,
            Element::Reference(inner) => inner.is_ordered(),
            Element::Pair(left, right) => left.is_ordered() && right.is_ordered(),
        }
    }
}

impl Display for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Element::Number(number) => write!(out, "{number}"),
            Element::Record(record) => write!(out, "{record:?}"),
            Element::Reference(inner) => write!(out, "&{inner}"),
            Element::Pair(left, right) => write!(out, "({left}, {right})"),
        }
    }
}
