//! Choosing a SIMD level, and entering code that was compiled for it.

use core::sync::atomic::{AtomicU8, Ordering};

/// A set of vector instructions that flows are compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Base = 1,
    Avx2 = 2,
    Avx512 = 3,
}

/// A level that this CPU is known to have. Only this module makes one.
#[derive(Clone, Copy)]
pub struct Supported(Level);

const UNCHOSEN: u8 = 0;

/// Never holds a level above `Level::detect()`.
static CHOSEN: AtomicU8 = AtomicU8::new(UNCHOSEN);

/// A copy that crosses a call. Without it, the variables themselves would lie in memory, also on a path
/// that makes no call. Any byte of `P` keeps the optimiser from undoing the copy.
struct Parcel<T, P>(T, P);

/// Defines the test for a level and the function compiled for it from one list of features, so
/// that the two cannot disagree.
#[cfg(x86_vectors)]
macro_rules! level {
    ($has:ident, $run:ident, $level:expr, $($feature:tt),*) => {
        fn $has() -> bool {
            #[cfg(feature = "std")]
            return $(std::arch::is_x86_feature_detected!($feature))&&*;
            #[cfg(not(feature = "std"))]
            return cfg!(all($(target_feature = $feature),*));
        }

        $(#[target_feature(enable = $feature)])*
        #[inline(never)]
        fn $run<S, P, A, B, C, D, R>(
            state: Parcel<S, P>, a: A, b: B, c: C, d: D, body: impl FnOnce(Supported, S, (A, B, C, D)) -> R
        ) -> Parcel<R, P> {
            Parcel(body(Supported($level), state.0, (a, b, c, d)), state.1)
        }
    };
}

#[cfg(x86_vectors)]
level!(has_avx2, run_avx2, Level::Avx2, "avx2", "bmi1", "bmi2", "fma", "lzcnt", "popcnt");
#[cfg(x86_vectors)]
level!(
    has_avx512,
    run_avx512,
    Level::Avx512,
    "avx2",
    "bmi1",
    "bmi2",
    "fma",
    "lzcnt",
    "popcnt",
    "avx512f",
    "avx512bw",
    "avx512cd",
    "avx512dq",
    "avx512vl",
    "avx512vbmi",
    "avx512vbmi2",
    "avx512vpopcntdq"
);

#[inline(never)]
fn run_base<S, A, B, C, D, R>(
    state: S,
    a: A,
    b: B,
    c: C,
    d: D,
    body: impl FnOnce(Supported, S, (A, B, C, D)) -> R,
) -> Parcel<R, ()> {
    Parcel(body(Supported(Level::Base), state, (a, b, c, d)), ())
}

impl Level {
    const ALL: [Level; 3] = [Level::Base, Level::Avx2, Level::Avx512];

    /// The levels that this CPU has, lowest first.
    pub fn available() -> impl Iterator<Item = Level> {
        let best = Level::detect();
        Level::ALL.into_iter().filter(move |&level| level <= best)
    }

    /// The level's spelling in `FLOWFUSE_SIMD`.
    pub fn name(self) -> &'static str {
        match self {
            Level::Base => "base",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        }
    }

    fn detect() -> Level {
        #[cfg(x86_vectors)]
        if has_avx512() {
            return Level::Avx512;
        } else if has_avx2() {
            return Level::Avx2;
        }
        Level::Base
    }

    #[cfg(feature = "std")]
    fn from_environment() -> Option<Level> {
        let name = std::env::var_os("FLOWFUSE_SIMD").filter(|name| !name.is_empty())?;
        let level = Level::ALL.into_iter().find(|level| name.eq_ignore_ascii_case(level.name()));
        if level.is_none() {
            std::eprintln!("flowfuse: ignoring FLOWFUSE_SIMD={name:?}; use base, avx2 or avx512");
        }
        level
    }

    #[cfg(not(feature = "std"))]
    fn from_environment() -> Option<Level> {
        None
    }
}

impl Supported {
    pub(crate) const BASE: Supported = Supported(Level::Base);

    #[inline(always)]
    fn chosen() -> Supported {
        let level = match CHOSEN.load(Ordering::Relaxed) {
            level if level == Level::Avx512 as u8 => Level::Avx512,
            level if level == Level::Avx2 as u8 => Level::Avx2,
            level if level == Level::Base as u8 => Level::Base,
            _ => choose(),
        };
        Supported(level)
    }

    /// As [`dispatch`], at this level.
    #[inline(always)]
    pub(crate) fn run<S, R>(self, state: S, body: impl FnOnce(Supported, S) -> R) -> R {
        self.run_with(
            state,
            ((), (), (), ()),
            #[inline(always)]
            |cpu, state, _| body(cpu, state),
        )
    }

    #[inline(always)]
    pub(crate) fn run_with<S, A, B, C, D, R>(
        self,
        state: S,
        (a, b, c, d): (A, B, C, D),
        body: impl FnOnce(Supported, S, (A, B, C, D)) -> R,
    ) -> R {
        // Unpacked in each arm, the result would be copied by loads that are wider than its stores.
        let Parcel(result, ()) = match self.0 {
            // SAFETY: this level is supported only if `has_avx512` found all of its features.
            #[cfg(x86_vectors)]
            Level::Avx512 => unsafe { run_avx512(Parcel(state, ()), a, b, c, d, body) },
            // SAFETY: this level is supported only if `has_avx2`, or its superset `has_avx512`, held.
            #[cfg(x86_vectors)]
            Level::Avx2 => unsafe { run_avx2(Parcel(state, ()), a, b, c, d, body) },
            _ => run_base(state, a, b, c, d, body),
        };
        result
    }

    /// Whether it is SSE2, which holds two elements of 8 bytes and has no good way to test them.
    #[inline(always)]
    fn is_narrow(self) -> bool {
        cfg!(x86_vectors) && self.0 == Level::Base
    }

    /// Whether the scalar nest would be faster, given how many of a strip's `count` elements of `width`
    /// bytes its guards kept. Without wide vectors, a branch that is seldom taken beats a compress; and
    /// one that is nearly always taken beats moving many columns for the sake of a serial sink.
    #[inline(always)]
    pub fn prefers_branches(self, kept: usize, count: usize, width: usize, is_wide_and_serial: bool) -> bool {
        let few = if self.compares_singly(width) {
            count / 8
        } else if self.is_narrow() {
            0
        } else {
            count / 32
        };
        self.0 == Level::Base && kept < few || is_wide_and_serial && kept > count - count / 16
    }

    /// Whether elements of `width` bytes are compared faster one at a time than in vectors.
    #[inline(always)]
    pub fn compares_singly(self, width: usize) -> bool {
        self.is_narrow() && (width >= 8 || !width.is_power_of_two())
    }

    #[inline(always)]
    pub fn level(self) -> Level {
        self.0
    }
}

/// The chosen level, for strips that run where they stand.
#[inline(always)]
pub fn cpu() -> Supported {
    Supported::chosen()
}

/// Caps the level for the whole process, as `FLOWFUSE_SIMD` does.
pub fn set_level(cap: Level) {
    CHOSEN.store(cap.min(Level::detect()) as u8, Ordering::Relaxed);
}

#[cold]
fn choose() -> Level {
    let choice = Level::from_environment().unwrap_or(Level::Avx512).min(Level::detect());
    // A `set_level` on another thread wins. A target that cannot tell has only one level.
    #[cfg(target_has_atomic = "8")]
    if CHOSEN.compare_exchange(UNCHOSEN, choice as u8, Ordering::Relaxed, Ordering::Relaxed).is_err() {
        return Supported::chosen().0;
    }
    #[cfg(not(target_has_atomic = "8"))]
    CHOSEN.store(choice as u8, Ordering::Relaxed);
    choice
}

/// Whether `count` elements should go through strips of `strip` elements, where a `strip` of 0
/// means that some element type does not fit.
#[inline(always)]
pub fn strips_pay(count: usize, least: usize, strip: usize) -> bool {
    strip != 0 && count >= least
}

/// How a loop takes its segments, by their mean length. Each size of vector is a branch on a segment's
/// length. Where lengths vary, those cost more than wide vectors save on a few dozen elements.
#[derive(Clone, Copy)]
pub struct Rows {
    /// Whether the base level is the fastest.
    pub are_short: bool,
    /// The fewest elements for which a segment takes vectors.
    pub least: usize,
}

impl Rows {
    #[inline(always)]
    pub fn of(segments: usize, elements: usize, least: usize, are_even: bool, vectorises: bool) -> Rows {
        let are_below = |mean: usize| elements / mean < segments;
        let (short, tiny) = if are_even { (32, 4) } else { (48, 8) };
        Rows {
            are_short: !vectorises || elements < 32 || are_below(short),
            least: if are_below(short) && !are_below(tiny) { 0 } else { least },
        }
    }
}

/// Runs `body` compiled for the chosen level.
///
/// The loop's state goes in and out by value, so that it lives in registers on both sides of the
/// call. Target features reach only inlined code, so `body` must be `#[inline(always)]`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn dispatch<S, R>(state: S, body: impl FnOnce(Supported, S) -> R) -> R {
    Supported::chosen().run(state, body)
}

/// As [`dispatch`], with four workers that become arguments of their own. Only then does the optimiser
/// know that what a small closure captures can be read early, and that no store changes it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn dispatch_with<S, A, B, C, D, R>(
    state: S,
    workers: (A, B, C, D),
    body: impl FnOnce(Supported, S, (A, B, C, D)) -> R,
) -> R {
    Supported::chosen().run_with(state, workers, body)
}

/// As [`dispatch_with`], for a loop with a stride. AVX-512 would read its elements by gathers, which are
/// slower than single loads, so only the kernels that it calls use that level.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn dispatch_strided<S, A, B, C, D, R>(
    state: S,
    workers: (A, B, C, D),
    body: impl FnOnce(Supported, S, (A, B, C, D)) -> R,
) -> R {
    let cpu = Supported::chosen();
    Supported(cpu.0.min(Level::Avx2)).run_with(
        state,
        workers,
        #[inline(always)]
        |_, state, workers| body(cpu, state, workers),
    )
}

/// As [`dispatch_with`], for a loop that needs no room on the stack. It runs in place at the base level,
/// and if it `is_short`. One that `is_strided` stops at AVX2, as in [`dispatch_strided`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn dispatch_long<S, A, B, C, D, R>(
    is_short: bool,
    is_strided: bool,
    state: S,
    (a, b, c, d): (A, B, C, D),
    body: impl FnOnce(Supported, S, (A, B, C, D)) -> R,
) -> R {
    let widest = if is_strided { Level::Avx2 } else { Level::Avx512 };
    match if is_short { Level::Base } else { Supported::chosen().0.min(widest) } {
        // SAFETY: as in `run_with`.
        #[cfg(x86_vectors)]
        Level::Avx512 => unsafe { run_avx512(Parcel(state, 0u8), a, b, c, d, body).0 },
        // SAFETY: likewise.
        #[cfg(x86_vectors)]
        Level::Avx2 => unsafe { run_avx2(Parcel(state, 0u8), a, b, c, d, body).0 },
        _ => body(Supported(Level::Base), state, (a, b, c, d)),
    }
}
