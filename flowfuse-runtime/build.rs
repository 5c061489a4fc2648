//! Sets three `cfg`s.
//!
//! - `optimised`: this crate is. If not, a crate that uses it may still be, so the kernels that are
//!   otherwise compiled here once are left for that crate to compile.
//! - `x86_vectors`: the target can run the x86-64 kernels. An operating system or firmware may not touch
//!   vector registers, and their `asm!` needs 64-bit pointers.
//! - `arm_vectors`: the same for the NEON kernels, which also take the bytes of a lane to be little-endian.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised, x86_vectors, arm_vectors)");
    let setting = |name: &str| std::env::var(name).unwrap_or_default();
    if setting("OPT_LEVEL") != "0" {
        println!("cargo::rustc-cfg=optimised");
    }
    let is = |architecture: &str, vectors: &str| {
        setting("CARGO_CFG_TARGET_ARCH") == architecture
            && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
            && setting("CARGO_CFG_TARGET_ENDIAN") == "little"
            && setting("CARGO_CFG_TARGET_FEATURE").split(',').any(|feature| feature == vectors)
    };
    if is("x86_64", "sse2") {
        println!("cargo::rustc-cfg=x86_vectors");
    } else if is("aarch64", "neon") {
        println!("cargo::rustc-cfg=arm_vectors");
    }
}
