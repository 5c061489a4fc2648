//! The statements that show each feature.

use super::builder::Builder;
use super::features::{Feature, Form, Shape};
use super::hazards::{Action, Condition, Facts, Kind};
use super::operators::ENSURE;

impl Builder<'_> {
    pub fn feature(&mut self, feature: Feature) {
        match feature {
            Feature::State(state) => {
                self.part(60, |this| this.statement(|this| this.for_each(Some(state)) + ";"));
                match self.random.percent(65) {
                    true => self.bind(|this| this.state_effect(state)),
                    false => self.statement(|this| format!("_ = {};", this.state_effect(state))),
                }
            }
            Feature::Shape(Shape::RefsMut) => {
                self.declare_mutable_series();
                self.part(30, |this| this.bind(Self::mutable_consumer));
                self.part(100, |this| this.statement(Self::mutation));
                self.part(25, Self::filler);
                self.part(25, |this| this.statement(Self::mutation));
                self.bind(Self::mutable_consumer);
            }
            Feature::Shape(shape) => self.bind(|this| this.shaped_sink(shape)),
            Feature::EntryPoint(_) => unreachable!("an entry point is no statement"),
            Feature::Form(form) => {
                self.written.insert(feature);
                self.form(form);
            }
        }
    }

    /// Ordinary code with an effect.
    pub fn filler(&mut self) {
        match self.random.percent(65) {
            true => self.bind(Self::effect),
            false => self.statement(|this| format!("_ = {};", this.effect())),
        }
    }

    fn form(&mut self, form: Form) {
        match form {
            Form::Shadow => self.shadow(),
            Form::Try => self.question_mark(),
            Form::Return => {
                self.statement(|this| this.guard(|test| format!("if !({test}) {{ return None; }}")))
            }
            Form::ReturningMacro => {
                self.item(ENSURE);
                match self.random.percent(50) {
                    true => self.statement(|this| this.macro_guard(|test| format!("ensure!({test});"))),
                    false => {
                        self.bind(|this| this.macro_guard(|test| format!("{{ ensure!({test}); 3i64 }}")))
                    }
                }
            }
            Form::LetElse => {
                let (name, start) = (self.name(), self.actions.len());
                let option = self.fallible();
                self.end_statement(format!("let Some({name}) = {option} else {{ return None }};"));
                self.define(name, start, Facts::default());
            }
            Form::ShortCircuit => self.bind(Self::short_circuit),
            Form::SkippedPipeline => self.bind(|this| {
                let test = this.test();
                let shape = this.random.pick(&[Shape::PipelineItems, Shape::PipelineLocals]);
                let sink = this.under(Condition::ShortCircuit, |this| this.shaped_sink(shape));
                format!("({test} && {sink} > 9) as i64")
            }),
            Form::Branch => self.branch(),
            Form::Block => self.bind(Self::block),
            Form::Tuple => {
                let (name, start) = (self.name(), self.actions.len());
                let [first, sink, last] = [self.operand(), self.sink(), self.operand()];
                // A pattern binds no name twice.
                let [before, after] = ["before", "after"].map(|own| if own == name { "other" } else { own });
                self.end_statement(format!("let ({before}, {name}, {after}) = ({first}, {sink}, {last});"));
                for name in [before, &name, after] {
                    self.define(name.to_owned(), start, Facts::default());
                }
            }
            Form::Call => self.bind(|this| {
                let first = this.part(30, Self::sink).unwrap_or_else(|| this.operand());
                let text = format!("blend({first}, {}, {})", this.operand(), this.sink());
                this.act(Facts::unknown());
                format!("{text} ^ {}", this.operand())
            }),
            Form::Format => self.format(),
            Form::LocalMacro => {
                let (mut facts, name) =
                    (Facts { jumps: true, ..Facts::unknown() }, format!("m{}", self.number()));
                let value = self.value(&mut facts);
                // A macro that it calls is looked up where it is used, and so may be any.
                facts.has_macro |= value.ends_with("!()");
                self.lines.push(format!("macro_rules! {name} {{ () => {{ {value} }} }}"));
                self.part(50, Self::shadow);
                self.define(format!("{name}!()"), self.actions.len(), facts);
                self.bind(Self::pure);
            }
            Form::LocalItem => self.local_item(),
            Form::NamedSeries => self.named_series(),
            Form::LazySeries => {
                let mut chain = self.named();
                chain.is_kept = true;
                self.operator(&mut chain, Self::body);
                let text = std::mem::replace(&mut chain.text, "lazy".to_owned());
                self.end_statement(format!("let lazy = {text};"));
                self.part(100, Self::filler);
                self.bind(|this| this.reduce(chain));
            }
            Form::Panic => self.bind(|this| {
                this.act(Facts { panics: true, ..Facts::default() });
                this.random.pick(&["xs[0]", "xs[2]", "100 / xs.len() as i64"]).to_owned()
            }),
            Form::KeptToken => self.kept_token(),
        }
    }

    fn shadow(&mut self) {
        let variables: Vec<_> = self.values.iter().filter(|value| value.is_variable()).collect();
        let name = variables[self.random.below(variables.len())].text.clone();
        self.bind_as(name, |this| {
            this.part(50, Self::sink).unwrap_or_else(|| format!("({}) ^ 6", this.operand()))
        });
    }

    fn guard(&mut self, wrap: impl FnOnce(&str) -> String) -> String {
        let test = self.part(30, |this| format!("{} & 3 != 2", this.sink())).unwrap_or_else(|| self.test());
        self.act(Facts::jumping());
        wrap(&test)
    }

    fn macro_guard(&mut self, wrap: impl FnOnce(&str) -> String) -> String {
        let test = self.test();
        self.act(Facts { jumps: true, has_macro: true, ..Facts::unknown() });
        wrap(&test)
    }

    /// An `Option<i64>`, and the jump that follows it.
    fn fallible(&mut self) -> String {
        if self.random.percent(40) {
            let text = format!("positive({})", self.operand());
            self.act(Facts { jumps: true, ..Facts::unknown() });
            return text;
        }
        let chain = self.chain();
        let kind = if chain.is_source { Kind::EmptyGuard(chain.family) } else { Kind::Expression };
        let text = self.consume(chain, Facts::default());
        self.actions.push(Action {
            statement: self.lines.len(),
            condition: self.condition,
            kind,
            facts: Facts::jumping(),
        });
        format!("{text}.{}()", self.random.pick(&["min", "max"]))
    }

    fn question_mark(&mut self) {
        if self.random.percent(75) {
            return self.bind(|this| this.fallible() + "?");
        }
        self.statement(|this| {
            let chain = this.named();
            let text = this.consume(chain, Facts::default());
            this.act(Facts::jumping());
            format!("{text}.try_for_each(|x| if x == 0 {{ None }} else {{ Some(()) }})?;")
        });
    }

    fn short_circuit(&mut self) -> String {
        if self.random.percent(30) {
            let chain = self.named();
            let name = self.consume(chain.clone(), Facts::default());
            let division = Facts { panics: true, ..Facts::default() };
            self.under(Condition::ShortCircuit, |this| this.consume(chain, division));
            return format!("({name}.all(|x| x != 0) && {name}.map(|x| 100 / x).sum() > 50) as i64");
        }
        let test = self.part(35, |this| format!("{} & 1 == 0", this.sink())).unwrap_or_else(|| self.test());
        let sink = self.under(Condition::ShortCircuit, Self::sink);
        format!("({test} {} {sink} > 9) as i64", self.random.pick(&["&&", "||"]))
    }

    fn branch(&mut self) {
        match self.random.below(5) {
            0 => self.statement(|this| {
                let (test, state) = (this.test(), this.wanted_state());
                format!("if {test} {{ {}; }}", this.under(Condition::Branch, |this| this.for_each(state)))
            }),
            1 => self.bind(|this| {
                let (value, sink) = (this.pure(), this.under(Condition::Branch, Self::sink));
                format!("match {value} & 3 {{ 1 => {sink}, _ => {} }}", this.operand())
            }),
            2 => self.bind(|this| {
                let value = this.pure();
                this.act(Facts::unknown());
                format!("matches!(Some({value}), Some(n) if series(0..n & 7).sum() > 2) as i64")
            }),
            _ => self.bind(|this| {
                let (test, sink) = (this.test(), this.under(Condition::Branch, Self::sink));
                let other = this.part(30, |this| this.under(Condition::Branch, Self::sink));
                format!("if {test} {{ {sink} }} else {{ {} }}", other.unwrap_or("0".to_owned()))
            }),
        }
    }

    fn block(&mut self) -> String {
        let mut facts = Facts::unknown();
        let held = match self.random.percent(40) {
            true => "lock.lock().unwrap()".to_owned(),
            false => format!("token({})", self.site(&mut facts)),
        };
        self.act(facts);
        let sink = self.sink();
        let after = self.part(40, Self::effect);
        self.act(Facts::unknown());
        match after {
            Some(after) => format!("{{ let _held = {held}; let inner = {sink}; inner ^ {after} }}"),
            None => format!("{{ let _held = {held}; {sink} }}"),
        }
    }

    fn format(&mut self) {
        self.part(40, Self::shadow);
        let variable =
            self.values.iter().rfind(|value| value.is_variable()).expect("`k` is in scope").clone();
        let (name, mut facts) = (variable.text, Facts { is_unknown: true, ..variable.facts });
        let variant = self.random.below(7);
        if variant == 0 {
            let width = self.pure();
            self.end_statement(format!("let width = ({width} & 7) as usize;"));
            facts.needs.push(self.actions.len() - 1);
        }
        self.bind(|this| {
            let text = match variant {
                0 => format!("&format!(\"{{{name}:width$}}\")"),
                1 => format!("&format!(\"{{{name}:{{>7}}\")"),
                2 => format!("&format!(\"{{{name}:}}<7}}{{{{s}}}}\")"),
                3 => format!("&format!(\"{{s}}{{{name}:?}}\", s = 4)"),
                4 => "vec![\"{s}\"][0]".to_owned(),
                5 => format!("&format!(\"{{{name}}} {{}}\", {})", this.sink()),
                _ => format!("&format!(r#\"\"{{{name}:+05}}\"\"#)"),
            };
            this.act(facts);
            format!("measure({text})")
        });
    }

    fn local_item(&mut self) {
        let (number, start) = (self.number(), self.actions.len());
        let (line, text, facts) = match self.random.below(3) {
            0 => (format!("const C{number}: i64 = 6;"), format!("C{number}"), Facts::default()),
            1 => (
                format!("fn f{number}(s: i64) -> i64 {{ s | 4 }}"),
                format!("f{number}(1)"),
                Facts::unknown(),
            ),
            _ => {
                let name = self.random.pick(&["generate", "runs", "combine"]);
                (format!("let {name} = |x: i64| x | 4;"), format!("{name}(1)"), Facts::unknown())
            }
        };
        self.lines.push(line);
        self.define(text, start, facts);
        self.bind(Self::sink);
    }

    pub fn named_series(&mut self) {
        let is_new = self.series.is_empty() || self.random.percent(30);
        let mut chain = if is_new { self.source() } else { self.named() };
        let chance = if self.series.is_empty() { 25 } else { 90 };
        self.part(chance, |this| this.operator(&mut chain, |this, _, facts| this.stateless_body(facts)));
        self.part(chance / 3, |this| this.take(&mut chain));
        let name = if self.series.is_empty() { "s" } else { self.random.pick(&["s", "t", "t"]) };
        let text = std::mem::replace(&mut chain.text, name.to_owned());
        self.end_statement(format!("let {name} = {text};"));
        self.series.retain(|other| other.text != name);
        self.series.push(chain);
    }

    /// A value that is dropped when the flow ends.
    fn kept_token(&mut self) {
        let (mut made, start) = (Facts::default(), self.actions.len());
        let chain = self.part(60, Self::chain);
        let site = self.site(&mut made);
        let made = self.act(made);
        let value = chain.map_or(format!("token({site})"), |chain| {
            let text = self.consume(chain, Facts { needs: vec![made], ..Facts::unknown() });
            format!("{text}.fold(token({site}), |kept, x| kept.with(x))")
        });
        self.end_statement(format!("let kept{site} = {value};"));
        self.define(format!("kept{site}.value"), start, Facts::default());
    }
}
