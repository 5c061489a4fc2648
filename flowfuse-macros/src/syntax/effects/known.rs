//! What the methods, functions and macros of std do. A user's own of the same name is taken to do
//! the same, to the variable that it is given.

use proc_macro2::Ident;
use syn::{Macro, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// It has no effect and cannot panic.
    Harmless,
    /// It has no effect.
    Checked,
    /// It starts an iterator that has no effect.
    Iterates,
    /// It has no effect of its own, and calls its last argument.
    Calls,
    /// It runs through an iterator.
    Consumes {
        calls: bool,
    },
    /// It takes `&mut self`.
    Mutates {
        calls: bool,
    },
    ReadsCell,
    WritesCell,
    /// It gives a guard.
    Locks {
        writes: bool,
    },
    Unknown,
}

const HARMLESS: &str = "abs_diff acos and as_bytes as_deref as_ref as_slice as_str asin atan atan2 cbrt \
    ceil cloned cmp contains contains_key copied copysign cos cosh count_ones count_zeros ends_with eq \
    eq_ignore_ascii_case err exp exp2 first floor fract ge gt hypot into is_alphabetic is_alphanumeric \
    is_control is_empty is_eq is_err is_finite is_ge is_gt is_infinite is_le is_lowercase is_lt \
    is_multiple_of is_nan is_ne is_negative is_none is_normal is_numeric is_ok is_positive \
    is_power_of_two is_sign_negative is_sign_positive is_some is_uppercase is_whitespace le \
    leading_ones leading_zeros len len_utf8 ln log10 log2 lt midpoint mul_add ne ok ok_or or parse \
    partial_cmp powf powi recip reverse_bits rotate_left rotate_right round signum sin sinh sqrt \
    starts_with strip_prefix strip_suffix swap_bytes tan tanh then_some to_be to_be_bytes to_bits \
    to_degrees to_le to_le_bytes to_lowercase to_ne_bytes to_owned to_radians to_uppercase to_vec \
    total_cmp trailing_ones trailing_zeros trim trim_end trim_start trunc try_into unsigned_abs \
    unwrap_or unwrap_or_default from_bits from_be_bytes from_le_bytes from_ne_bytes enumerate rev zip \
    chain flatten skip peekable";
const HARMLESS_FAMILIES: &[&str] =
    &["checked_", "is_ascii", "overflowing_", "saturating_", "to_ascii_", "wrapping_"];
const CHECKED: &str = "abs clamp div_ceil div_euclid expect ilog ilog10 ilog2 isqrt next_multiple_of \
    next_power_of_two pow rem_euclid repeat split_at step_by to_digit unwrap unwrap_err";
const ITERATES: &str = "char_indices chars iter keys split_ascii_whitespace split_whitespace values";
const ITERATES_CHECKED: &str = "chunks chunks_exact windows";
const CALLS: &str = "and_then filter filter_map flat_map inspect is_none_or is_ok_and is_some_and map \
    map_err map_or map_while ok_or_else or_else scan skip_while take_while then then_with unwrap_or_else";
const CONSUMES: &str = "collect count max min next nth product sum unzip";
const CONSUMES_CALLING: &str = "all any find find_map fold for_each max_by max_by_key min_by min_by_key \
    partition position reduce try_fold try_for_each";
const MUTATES: &str = "append as_mut as_mut_slice by_ref clear copy_from_slice dedup drain entry extend \
    extend_from_slice fill first_mut get_mut insert iter_mut last_mut or_default or_insert pop pop_back \
    pop_front push push_back push_front push_str remove reserve resize reverse sort sort_unstable \
    split_at_mut swap_remove truncate";
const MUTATES_CALLING: &str = "retain sort_by sort_by_key sort_unstable_by sort_unstable_by_key";
const WRITES_CELL: &str = "compare_exchange compare_exchange_weak set store";

const PRIMITIVES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize str u8 u16 u32 u64 u128 usize";
const STD_PATHS: &str = "Arc AtomicBool AtomicI32 AtomicI64 AtomicU32 AtomicU64 AtomicUsize BTreeMap \
    BTreeSet BinaryHeap Box Cell HashMap HashSet Mutex Option Ord PartialOrd Rc RefCell Result RwLock \
    String Vec VecDeque cmp";
const CONVERSIONS: &str = "from new try_from with_capacity";

fn lists(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|word| word == name)
}

/// What a method does that is called with this many arguments.
pub fn method(name: &Ident, arguments: usize) -> Method {
    let name = name.to_string();
    match (name.as_str(), arguments) {
        ("get", 0) | ("load", 1) | ("clone" | "to_string", 0) => Method::ReadsCell,
        ("get" | "max" | "min" | "take", 1) | ("last", 0) | ("replace", 2) => Method::Harmless,
        ("take", 0) | ("replace", 1) | ("swap", _) => Method::WritesCell,
        ("borrow" | "try_borrow", 0) => Method::Locks { writes: false },
        ("borrow_mut" | "try_borrow_mut" | "lock" | "try_lock" | "read" | "write", 0) => {
            Method::Locks { writes: true }
        }
        ("fetch_update", _) => Method::Unknown,
        (name, _) if lists(WRITES_CELL, name) || name.starts_with("fetch_") && arguments == 2 => {
            Method::WritesCell
        }
        (name, _) if HARMLESS_FAMILIES.iter().any(|family| name.starts_with(family)) => {
            let divides = !name.starts_with("checked_") && (name.contains("_div") || name.contains("_rem"));
            if divides { Method::Checked } else { Method::Harmless }
        }
        (name, _) => {
            let tables = [
                (HARMLESS, Method::Harmless),
                (CHECKED, Method::Checked),
                (ITERATES_CHECKED, Method::Checked),
                (ITERATES, Method::Iterates),
                (CALLS, Method::Calls),
                (CONSUMES, Method::Consumes { calls: false }),
                (CONSUMES_CALLING, Method::Consumes { calls: true }),
                (MUTATES, Method::Mutates { calls: false }),
                (MUTATES_CALLING, Method::Mutates { calls: true }),
            ];
            tables.into_iter().find(|(list, _)| lists(list, name)).map_or(Method::Unknown, |(_, kind)| kind)
        }
    }
}

/// Whether a method starts an iterator over memory.
pub fn starts_iterator(name: &Ident) -> bool {
    [ITERATES, ITERATES_CHECKED, "iter_mut drain"].iter().any(|list| lists(list, &name.to_string()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Harmless,
    Checked,
    /// It has no effect, but what it makes may have a `Drop` of the user's.
    Constructs,
    Unknown,
}

/// What a function does. `arguments` is `None` where it is passed on and not called.
pub fn function(path: &Path, arguments: Option<usize>) -> Function {
    let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
    let (Some(last), owner) = (names.next(), names.next().map(Ident::to_string)) else {
        return Function::Unknown;
    };
    let name = last.to_string();
    let is_std = owner.as_deref().is_some_and(|owner| lists(PRIMITIVES, owner) || lists(STD_PATHS, owner));
    match name.as_str() {
        _ if owner.as_deref() == Some("__flowfuse") => Function::Harmless,
        "Some" | "Ok" | "Err" | "Reverse" | "Wrapping" => Function::Harmless,
        "min" | "max" if owner.is_none() => Function::Harmless,
        "size_of" | "identity" | "black_box" => Function::Harmless,
        name if name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) => {
            Function::Constructs
        }
        name if name.len() == 1 && name.starts_with(char::is_uppercase) => Function::Constructs,
        "default" | "new" if is_std => Function::Harmless,
        "default" | "new" if owner.is_some() && arguments == Some(0) => Function::Constructs,
        name if is_std && lists(CONVERSIONS, name) => Function::Harmless,
        _ if is_std => match method(last, arguments.map_or(1, |count| count.saturating_sub(1))) {
            Method::Harmless | Method::Iterates | Method::ReadsCell => Function::Harmless,
            Method::Checked => Function::Checked,
            _ => Function::Unknown,
        },
        _ => Function::Unknown,
    }
}

/// What a macro does with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroKind {
    /// It evaluates each once, in order, and does nothing else.
    Plain,
    /// It evaluates none.
    Constant,
    /// They are a format string and its values.
    Formats {
        prints: bool,
    },
    /// As `Formats`, but perhaps they are not evaluated.
    Logs,
    /// The first is written to, and the rest are a format.
    Writes,
    /// So many are tested, and the rest are the format of a panic. `in_debug`, all may be skipped.
    Asserts {
        tested: usize,
        in_debug: bool,
    },
    Panics,
    Unknown,
}

pub fn macro_kind(call: &Macro) -> MacroKind {
    let mut names = call.path.segments.iter().rev().map(|segment| segment.ident.to_string());
    let (name, owner) = (names.next().unwrap_or_default(), names.next());
    if owner.is_some_and(|owner| !lists("std core alloc log tracing", &owner)) {
        return MacroKind::Unknown;
    }
    let in_debug = name.starts_with("debug_");
    match name.as_str() {
        "vec" | "matches" => MacroKind::Plain,
        "cfg" | "column" | "concat" | "env" | "explain" | "file" | "include_bytes" | "include_str"
        | "line" | "module_path" | "option_env" | "stringify" => MacroKind::Constant,
        "format" | "format_args" => MacroKind::Formats { prints: false },
        "print" | "println" | "eprint" | "eprintln" | "dbg" => MacroKind::Formats { prints: true },
        "trace" | "debug" | "info" | "warn" | "error" => MacroKind::Logs,
        "write" | "writeln" => MacroKind::Writes,
        "assert" | "debug_assert" => MacroKind::Asserts { tested: 1, in_debug },
        "assert_eq" | "assert_ne" | "debug_assert_eq" | "debug_assert_ne" => {
            MacroKind::Asserts { tested: 2, in_debug }
        }
        "panic" | "unreachable" | "todo" | "unimplemented" => MacroKind::Panics,
        _ => MacroKind::Unknown,
    }
}

/// Whether a part of a path is spelled as a type is.
pub fn is_type(name: &Ident) -> bool {
    let name = name.to_string();
    name.starts_with(char::is_uppercase) || lists(PRIMITIVES, &name)
}

/// Whether a type is a number, a `bool` or a `char`.
pub fn is_primitive(ty: &syn::Type) -> bool {
    let syn::Type::Path(ty) = ty else { return false };
    ty.path.get_ident().is_some_and(|name| lists(PRIMITIVES, &name.to_string()))
}

/// Whether a name is that of a primitive type, or of something in std's prelude that has no effect.
pub fn is_built_in(name: &Ident) -> bool {
    [PRIMITIVES, "Some None Ok Err matches"].iter().any(|list| lists(list, &name.to_string()))
}

/// Whether a method gives whatever type its context asks for.
pub fn converts(name: &Ident) -> bool {
    lists("into try_into parse collect sum product unzip partition unwrap_or_default", &name.to_string())
}
