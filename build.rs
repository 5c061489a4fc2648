//! Finds out whether the build is optimised. If not, flows get only their scalar nest: strips would
//! take longer to compile and, unvectorised, longer to run.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(strips)");
    let is_optimised = std::env::var("OPT_LEVEL").is_ok_and(|level| level != "0");
    if is_optimised || cfg!(feature = "debug-strips") {
        println!("cargo::rustc-cfg=strips");
    }
}
