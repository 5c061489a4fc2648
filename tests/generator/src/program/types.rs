//! The element types of generated series, and what each of them can do.

/// A type that a worker can make from a key. The harness defines those that Rust does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Bool,
    U8,
    I16,
    I32,
    U32,
    I64,
    U64,
    Usize,
    U128,
    F32,
    F64,
    Unit,
    Odd,
    Padded8,
    Padded16,
    Wide,
    Huge,
    Owned,
    Unique,
    Token,
}

impl Scalar {
    pub fn name(self) -> String {
        let name = format!("{self:?}");
        match self {
            Self::Unit => "<()>".to_owned(),
            _ if self == Self::Bool || self.is_integer() || self.is_float() => name.to_lowercase(),
            _ => name,
        }
    }

    /// The name in a type's position, where `name` is for the start of a path.
    pub fn type_name(self) -> String {
        self.name().replace(['<', '>'], "")
    }

    pub fn is_integer(self) -> bool {
        use Scalar::*;
        matches!(self, U8 | I16 | I32 | U32 | I64 | U64 | Usize | U128)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::I64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether its values are small enough that no sum of them overflows.
    pub fn is_summable(self) -> bool {
        self.is_float() || matches!(self, Self::I32 | Self::I64 | Self::Usize)
    }

    /// Whether the oracle can follow its running sum, and no sum of that overflows.
    pub fn accumulates(self) -> bool {
        self.is_float() || matches!(self, Self::U8 | Self::I16 | Self::U32 | Self::U64 | Self::Usize)
    }

    pub fn is_hashable(self) -> bool {
        !self.is_float()
    }

    pub fn is_copy(self) -> bool {
        !matches!(self, Self::Owned | Self::Unique | Self::Token)
    }

    pub fn is_clone(self) -> bool {
        self != Self::Unique
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Scalar(Scalar),
    Ref(Scalar),
    Tuple(Vec<Type>),
    Array(Box<Type>, usize),
    Option(Box<Type>),
    Vec(Box<Type>),
    /// A `Result` whose error is a `u64`.
    Result(Box<Type>),
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        Self::Scalar(scalar)
    }
}

impl Type {
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Scalar(scalar) => Some(*scalar),
            _ => None,
        }
    }

    fn parts(&self) -> &[Type] {
        match self {
            Self::Scalar(_) | Self::Ref(_) => &[],
            Self::Tuple(fields) => fields,
            Self::Array(part, _) | Self::Option(part) | Self::Vec(part) | Self::Result(part) => {
                std::slice::from_ref(part)
            }
        }
    }

    pub fn is_copy(&self) -> bool {
        match self {
            Self::Scalar(scalar) => scalar.is_copy(),
            Self::Vec(_) => false,
            _ => self.parts().iter().all(Self::is_copy),
        }
    }

    pub fn is_clone(&self) -> bool {
        self.scalar().is_none_or(Scalar::is_clone) && self.parts().iter().all(Self::is_clone)
    }

    /// Whether `==` on two values is `==` on their keys, which `-0.0` spoils for floats.
    pub fn is_eq(&self) -> bool {
        match self {
            Self::Scalar(scalar) | Self::Ref(scalar) => !scalar.is_float(),
            _ => self.parts().iter().all(Self::is_eq),
        }
    }
}
