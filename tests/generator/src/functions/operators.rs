//! Pipelines, processes, `each!` and `refs_mut`.

use super::builder::Builder;
use super::chains::Chain;
use super::features::{Feature, Shape, State};
use super::hazards::{Facts, Family};

const PIPELINE: &str = "«#[flowfuse::pipeline] ¦»";
pub const ENSURE: &str = "macro_rules! ensure { ($test:expr) => { if !$test { return None; } } }";

impl Builder<'_> {
    /// Declares an operator, whose text calls it `NAME`, and gives its name.
    fn declare(&mut self, text: &str) -> String {
        let name = format!("op{}", self.number());
        self.items.push(text.replace("NAME", &name));
        self.imports.push(name.clone());
        name
    }

    /// Calls a pipeline on a chain, as a method or as a function.
    fn call(&mut self, chain: &mut Chain, path: &str, argument: &str) -> String {
        let name = path.rsplit("::").next().unwrap_or(path);
        if self.random.percent(60) {
            return format!(".«{name}(¦pipeline({path}, »{argument})");
        }
        chain.text = format!("«{name}¦{path}»({}", chain.text);
        format!(", {argument})")
    }

    pub fn pipeline_with_items(&mut self, chain: &mut Chain, facts: &mut Facts) -> String {
        let signature = format!("{PIPELINE}fn NAME(s: Series<i64>, k: i64) -> Series<i64>");
        let variant = self.random.below(4);
        facts.is_unknown = variant == 1;
        let name = self.declare(&match variant {
            0 => format!("{signature} {{ const LIMIT: i64 = 30; s.map(move |x| x & LIMIT ^ k) }}"),
            1 => {
                format!("{signature} {{ fn weigh(x: i64) -> i64 {{ x | 8 }} s.map(move |x| weigh(x) ^ k) }}")
            }
            2 => format!("{signature} {{ let a = k & 6; let k = a | 1; s.map(move |x| x ^ a ^ k) }}"),
            _ => format!(
                "macro_rules! def_NAME {{ ($e:expr) => {{ {signature} {{ s.map(move |x| x & $e ^ k) }} \
                 }} }}\n\
                 def_NAME!(1 | 6);"
            ),
        });
        // The caller's own items of the same names.
        self.item("const LIMIT: i64 = 12;\nfn weigh(x: i64) -> i64 { x ^ 1 }");
        if self.part(50, |_| ()).is_some() {
            chain.text += if variant == 1 { ".map(weigh)" } else { ".map(|x| x | LIMIT)" };
        }
        if self.part(30, |_| ()).is_some() {
            let first = self.call(chain, &name, "2");
            chain.text += &first;
        }
        let argument = self.argument(facts, Self::operand);
        self.call(chain, &name, &argument)
    }

    pub fn generic_pipeline(&mut self, chain: &mut Chain, facts: &mut Facts) -> String {
        let start = format!("{PIPELINE}fn NAME<T: Clone + 'static");
        if self.random.percent(50) {
            let name = self.declare(&format!(
                "{start}>(s: Series<T>, f: impl Fn(&T) -> bool + 'static) -> Series<T> \
                 {{ s.filter(move |x| !f(x)) }}"
            ));
            facts.is_unknown = true;
            chain.text = format!("{name}({}", chain.text);
            return ", |x| x.count_ones() == 2)".to_owned();
        }
        let name = self.declare(&format!(
            "{start} + std::ops::Shl<u32, Output = T>>(s: Series<T>) -> Series<T> {{ s.map(|x| x << 1) }}"
        ));
        facts.may_overflow = true;
        chain.text = format!("{name}::<u8>({}", chain.text);
        ".map(|_| 200)).map(|x| x as i64)".to_owned()
    }

    pub fn pipeline_in_module(&mut self, chain: &mut Chain, facts: &mut Facts) -> String {
        let number = self.number();
        let signature =
            |name: &str| format!("{PIPELINE}pub fn {name}(s: Series<i64>, k: i64) -> Series<i64>");
        let (step, outer) = (signature(&format!("step{number}")), signature(&format!("op{number}")));
        let (helper, body, decoy) = match self.random.percent(50) {
            true => (
                "pub fn scale(x: i64) -> i64 { x | 16 }".to_owned(),
                "s.map(move |x| scale(x) ^ k)".to_owned(),
                "fn scale(x: i64) -> i64 { x & 1 }".to_owned(),
            ),
            false => (
                format!("{step} {{ s.map(move |x| x ^ k ^ 32) }}"),
                format!("«#![operators(step{number})] ¦»step{number}(s, k)"),
                format!("{step} {{ s.map(move |x| x & k) }}"),
            ),
        };
        facts.is_unknown = body.contains("scale");
        self.items.push(format!(
            "mod lib{number} {{\n    use super::*;\n    {helper}\n    {outer} {{ {body} }}\n}}"
        ));
        self.part(70, |this| this.item(&decoy));
        let path = format!("lib{number}::op{number}");
        self.imports.push(path.clone());
        let argument = self.argument(facts, Self::operand);
        self.call(chain, &path, &argument)
    }

    /// A pipeline with locals, guards or a `return`, that gives a value.
    pub fn pipeline_with_sinks(&mut self, mut chain: Chain) -> String {
        self.written.insert(Feature::Shape(Shape::PipelineLocals));
        let (mut before, mut worker) = (Facts::default(), Facts::default());
        let variant = self.random.below(4);
        let argument = match variant {
            0 => "lock".to_owned(),
            _ => self.argument(&mut before, Self::operand),
        };
        let text = match variant {
            0 => {
                before.is_unknown = true;
                before.reads.push(State::Lock);
                worker.is_unknown = true;
                "lock: &Lock) -> i64 { let held = lock.lock().unwrap(); s.map(|x| x ^ *held).sum() }"
                    .to_owned()
            }
            1 => format!(
                "k: i64) -> i64 {{ let _held = token({}); let a = k ^ 1; s.map(|x| note({}, x ^ a)).sum() }}",
                self.site(&mut before),
                self.site(&mut worker)
            ),
            2 => "k: i64) -> u64 { s.fold(0, |m, x| m | 1 << ((x ^ k) & 31)) }".to_owned(),
            _ => {
                self.item(ENSURE);
                "k: i64) -> Option<i64> { let a = s.count(); let b = s.sum(); ensure!(a > 3); Some(b ^ k) }"
                    .to_owned()
            }
        };
        let name = self.declare(&format!("{PIPELINE}fn NAME(s: Series<i64>, {text}"));
        worker.may_overflow = variant == 2;
        worker.needs.push(self.act(before));
        if variant == 3 {
            self.consume(chain.clone(), Facts::default());
        }
        let call = self.call(&mut chain, &name, &argument);
        let text = self.consume(chain, worker) + &call;
        // Its locals are dropped, or its macro runs.
        self.act(Facts { is_unknown: variant != 2, jumps: variant == 3, ..Facts::default() });
        match variant {
            2 => format!("({text} as i64 >> 20)"),
            3 => format!("{text}.unwrap_or(-1)"),
            _ => text,
        }
    }

    pub fn process(&mut self, chain: &mut Chain, facts: &mut Facts) -> String {
        self.item("macro_rules! stop_unless { ($test:expr) => { if !$test { return; } } }");
        let step = match self.random.below(5) {
            0 => "stop_unless!(x != k); o.push(x);".to_owned(),
            1 => "#[cfg(any())] o.push(13); o.push(x ^ k);".to_owned(),
            2 => "#[cfg(all())] o.push(k); if cfg!(any()) { return; } o.push(x);".to_owned(),
            3 => "let mut t = [k; 2]; t[(i.pull().unwrap_or(0) & 1) as usize] ^= i.pull().unwrap_or(x); \
                o.push(t[0]);"
                .to_owned(),
            _ => format!("o.push(note({}, x ^ k));", self.site(facts)),
        };
        let name = self.declare(&format!(
            "«#[flowfuse::process] ¦»fn NAME(i: Input<i64>, k: i64, o: Output<i64>) \
             {{ while let Some(x) = i.pull() {{ {step} }} }}"
        ));
        facts.is_unknown = true;
        chain.is_eager = true;
        format!(".«{name}(¦process({name}, »{})", self.argument(facts, Self::operand))
    }

    pub fn comprehension(&mut self, chain: Chain) -> String {
        self.written.insert(Feature::Shape(Shape::Each));
        let mut facts = Facts::default();
        let variant = self.random.below(4);
        let result = match variant {
            0 => "if x & 1 == 0 { 10 } else { 20 } ^ x".to_owned(),
            1 => "positive(x)?".to_owned(),
            _ => self.stateless_body(&mut facts),
        };
        let qualifiers = self.part(70, |this| {
            this.random.pick(&[
                ", if x != 4",
                ", if Point { x } != Point { x: 4 }",
                ", let y = x & 3, if y != 1",
                ", y in series(0..x & 3), let x = x ^ y",
            ])
        });
        let qualifiers = qualifiers.unwrap_or_default();
        facts.is_unknown |= variant == 1 || qualifiers.contains("series") || qualifiers.contains("Point");
        let source = self.consume(chain, facts);
        if variant == 1 {
            self.act(Facts::jumping());
        }
        format!("each![{result}; x in {source}{qualifiers}].sum()")
    }

    pub fn declare_mutable_series(&mut self) {
        if self.mutable_series.is_none() {
            self.mutable_series = Some(self.number() as Family);
            self.lines.push("let r = refs_mut(&mut *data);".to_owned());
        }
    }

    fn consume_mutable_series(&mut self) -> String {
        self.written.insert(Feature::Shape(Shape::RefsMut));
        let chain = Chain {
            text: "r".to_owned(),
            family: self.mutable_series.unwrap_or_default(),
            ..Chain::default()
        };
        self.consume(chain, Facts::unknown())
    }

    pub fn mutable_consumer(&mut self) -> String {
        format!("{}.map_ref(|x| **x).sum()", self.consume_mutable_series())
    }

    pub fn mutation(&mut self) -> String {
        let change = self.random.pick(&["^= 21", "|= 2", "&= 29"]);
        format!("{}.for_each(|x| *x {change});", self.consume_mutable_series())
    }
}
