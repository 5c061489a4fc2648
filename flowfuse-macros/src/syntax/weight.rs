//! How long a worker takes, as far as its syntax shows.

use super::bare;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr};

/// A wrong guess at a branch takes about as long as this many operations.
const MOST_OPERATIONS: usize = 16;

/// Methods and functions of numbers and options that are an instruction or a few.
const LIGHT: &str = "Err Ok Some abs abs_diff clamp clone cloned cmp copied copysign count_ones count_zeros \
    eq from_bits ge gt into is_empty is_err is_finite is_infinite is_nan is_negative is_none is_ok \
    is_positive is_power_of_two is_sign_negative is_sign_positive is_some le leading_zeros len lt max min ne \
    ok rotate_left rotate_right signum swap_bytes then_some to_bits total_cmp trailing_zeros try_from \
    try_into unsigned_abs unwrap_or wrapping_abs wrapping_neg wrapping_shl wrapping_shr";
const LIGHT_SUFFIXES: &[&str] = &["_add", "_sub", "_mul"];
const LIGHT_PREFIXES: &[&str] = &["is_ascii", "to_ascii_"];

/// These take as long as dozens of operations, in or out of vectors.
const HEAVY: &str = "acos asin atan atan2 cbrt cos cosh exp exp2 exp_m1 hypot ln ln_1p log log10 log2 \
    parse powf sin sin_cos sinh tan tanh";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// It only converts its element, or a comparison, to another type.
    Cast,
    /// It is light, and vectors have an instruction for each of its operations.
    Lanewise,
    /// Running it in vain beats a branch around it.
    Light,
    #[default]
    Unknown,
    /// It is worth a compress, so as to run on no more elements than it must.
    Heavy,
}

impl Weight {
    pub fn of(worker: &Expr) -> Weight {
        let Expr::Closure(closure) = bare(worker) else { return of_function(bare(worker)) };
        let mut scales = Scales { operations: 0, heaviest: Weight::Lanewise };
        scales.visit_expr(&closure.body);
        match scales.heaviest {
            heaviest if scales.operations > MOST_OPERATIONS => heaviest.max(Weight::Unknown),
            Weight::Lanewise if is_cast(&closure.body) => Weight::Cast,
            heaviest => heaviest,
        }
    }
}

fn is_cast(body: &Expr) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    let operand = match bare(body) {
        Expr::Cast(cast) => &*cast.expr,
        Expr::Call(call) if call.args.len() == 1 && of_function(&call.func) == Weight::Cast => &call.args[0],
        Expr::MethodCall(call) if call.method == "into" => &*call.receiver,
        _ => return false,
    };
    match bare(operand) {
        Expr::Path(_) => true,
        Expr::Unary(unary) => matches!(bare(&unary.expr), Expr::Path(_)),
        Expr::Binary(test) => {
            matches!(test.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_))
        }
        _ => false,
    }
}

/// Whether a division by `divisor` needs no multiplication of double width.
fn divides_lanewise(divisor: &syn::Lit) -> bool {
    match divisor {
        syn::Lit::Int(number) => number.base10_parse().is_ok_and(u128::is_power_of_two),
        _ => true,
    }
}

fn of_function(function: &Expr) -> Weight {
    let Expr::Path(function) = function else { return Weight::Unknown };
    function.path.segments.last().map_or(Weight::Unknown, |last| of_name(&last.ident))
}

fn of_name(name: &syn::Ident) -> Weight {
    let name = name.to_string();
    let is_in = |names: &str| names.split_whitespace().any(|each| each == name);
    // Without the instruction, `mul_add` is a call.
    let is_arithmetic = LIGHT_SUFFIXES.iter().any(|suffix| name.ends_with(suffix)) && name != "mul_add";
    if name == "from" {
        Weight::Cast
    } else if is_in(LIGHT) || is_arithmetic || LIGHT_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
        Weight::Lanewise
    } else if is_in(HEAVY) {
        Weight::Heavy
    } else {
        Weight::Unknown
    }
}

struct Scales {
    operations: usize,
    heaviest: Weight,
}

impl Visit<'_> for Scales {
    fn visit_expr(&mut self, expr: &Expr) {
        use BinOp::{Div, DivAssign, Rem, RemAssign};
        let weight = match expr {
            Expr::Binary(binary) if matches!(binary.op, Div(_) | Rem(_) | DivAssign(_) | RemAssign(_)) => {
                match bare(&binary.right) {
                    Expr::Lit(divisor) if divides_lanewise(&divisor.lit) => Weight::Lanewise,
                    Expr::Lit(_) => Weight::Light,
                    _ => Weight::Unknown,
                }
            }
            Expr::MethodCall(call) => of_name(&call.method),
            Expr::Call(call) => of_function(&call.func),
            Expr::Binary(_) | Expr::If(_) => Weight::Lanewise,
            Expr::Assign(_) | Expr::Index(_) | Expr::Match(_) => Weight::Light,
            Expr::Array(_)
            | Expr::Block(_)
            | Expr::Cast(_)
            | Expr::Field(_)
            | Expr::Group(_)
            | Expr::Lit(_)
            | Expr::Paren(_)
            | Expr::Path(_)
            | Expr::Reference(_)
            | Expr::Struct(_)
            | Expr::Tuple(_)
            | Expr::Unary(_) => return visit::visit_expr(self, expr),
            _ => Weight::Unknown,
        };
        (self.operations, self.heaviest) = (self.operations + 1, self.heaviest.max(weight));
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, _: &syn::Macro) {
        self.heaviest = self.heaviest.max(Weight::Unknown);
    }
}
