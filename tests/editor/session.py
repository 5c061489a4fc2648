"""What rust-analyzer shows of flows. `.ci/editor` runs this on a crate that holds `valid.rs`.

In each case, `$` is the cursor.
"""

import re
import sys
from pathlib import Path

from client import Client

REFERENCE = (Path(__file__).parents[2] / "docs" / "operators.md").read_text()
METHODS = set(re.findall(r"^\| `(?!segs\.)\w+\.(\w+)[(:].* \| .* \| .* \|$", REFERENCE, re.MULTILINE))
WORDS = {"series", "refs", "stream", "generate", "zip"}

# A body, the names that it must be offered with documentation, and some that it must not.
COMPLETIONS = [
    ("let s = series(xs); s.$", METHODS, {"sample", "parallel"}),
    ("series(xs).fil$", {"filter", "filter_map"}, set()),
    ("let s = series(xs); (s.sum(), s.$)", METHODS, set()),
    ("let s = series(xs); (s.sum(), s.m$, s.min())", {"max", "map"}, set()),
    ("let s = series(xs).$\n let t = s.max(); t", METHODS, set()),
    ("let s = series(xs); let t = s.fil$\n t.max()", {"filter"}, set()),
    ("series(xs).ma$p(|x| x + 1).sum()", {"map", "max"}, set()),
    ("series(xs).group_by(|x| x % 2).sum().$", METHODS, set()),
    ("series(xs).flat_map(|x| series(0..x).$).count()", METHODS, set()),
    ("let segs = runs(series(xs)); segs.$", {"keys", "indices"}, {"filter"}),
    ("ser$", {"series"}, set()),
    ("let s = ser$; s.sum()", {"series"}, set()),
    ("let s = ser$\n s.sum()", {"series"}, set()),
    ("series(xs).zip(gen$).count()", {"generate"}, set()),
    ("let n = 1; (n, z$)", WORDS, set()),
    ("series(xs).map(|x| x.$).sum()", {"abs", "pow"}, {"filter_map", "postscan"}),
    ("let s = series(xs); s.map(|s| s.ab$).sum()", {"abs"}, {"postscan"}),
    ("let s = series(xs); (s.count(), s.max().$)", {"unwrap_or"}, {"postscan"}),
]

# A place in `valid.rs`, and what hovering there must show.
HOVERS = [
    ("let posi$tive", "positive: Series<i64>"),
    ("hal$ves.filter", "halves: Series<f32>"),
    ("let wei$ghts", "weights: Series<f64>"),
    ("amo$unts.sum()", "amounts: Series<u32>"),
    ("lar$ge.position", "large: Series<i32>"),
    ("byt$es.filter", "bytes: Series<u8>"),
    ("let dou$bled", "doubled: Series<i64>"),
    ("let let$ters", "letters: Series<char>"),
    ("let fla$gs", "flags: Series<bool>"),
    ("let dig$its", "digits: Series<u8>"),
    (".ded$up()", "The first of each run of equal elements"),
]


def in_macro(body: str) -> str:
    return f"pub fn f(xs: &[i64]) {{\n    let _ = flowfuse::flow! {{\n {body}\n    }};\n}}\n"


def in_function(body: str) -> str:
    return f"#[flowfuse::fuse]\npub fn f(xs: &[i64]) -> impl Sized {{\n {body}\n}}\n"


def main(crate: Path) -> int:
    client, failures = Client(crate), 0
    valid = client.file.read_text()

    def report(case: str, fault: object) -> None:
        nonlocal failures
        failures += bool(fault)
        print(f"FAILED {case}: {fault}" if fault else f"ok     {case}", flush=True)

    report("the reference lists the methods", len(METHODS) < 80 and METHODS)
    report("valid flows have no diagnostics", client.diagnostics(valid))
    for place, wanted in HOVERS:
        shown = client.hover(valid.replace(place.replace("$", ""), place, 1))
        report(f"hover {place!r}", wanted not in shown and repr(shown))
    shown = str(client.diagnostics(in_macro("let s = series(xs); s.zip(s.filter(|&x| x > 0)).count()")))
    report("a mistake has its diagnostic", "[rate-mismatch]" not in shown and shown)
    for body, wanted, unwanted in COMPLETIONS:
        for place in (in_macro, in_function):
            offered = client.completions(place(body))
            missing, extra = sorted(name for name in wanted if not offered.get(name)), unwanted & set(offered)
            report(f"{place.__name__} {body!r}", (missing or extra) and f"lacks {missing[:5]}, has {extra}")
    client.close()
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
