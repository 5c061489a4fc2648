//! The sizes past which a flow is `[too-large]`. They bound the compiler's time and stack.

/// Operators in one macro call, inner flows and inlined pipelines included.
pub const OPERATORS: usize = 1000;
/// Brackets within brackets.
pub const BRACKET_DEPTH: usize = 96;
/// Binary and prefix operators in one expression, counting of its brackets only the deepest.
pub const EXPRESSION_LENGTH: usize = 400;
/// Guards and loops within one another, and likewise inner flows and pipelines.
pub const DEPTH: usize = 64;
/// Operators that a flow imports, those of its pipelines included.
pub const IMPORTS: usize = 48;
/// Joins and users' processes in one loop.
pub const JOINS: usize = 100;
/// States of one fused machine.
pub const MACHINE_STATES: usize = 2000;
/// Elements that a channel between processes may hold.
pub const CHANNEL_DEPTH: u8 = 8;
