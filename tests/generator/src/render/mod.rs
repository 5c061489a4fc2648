//! Writes a program as a Rust function around one flow or kernel.

mod kernel;
mod operators;

use itertools::Itertools;

use crate::program::{Extent, Join, Kind, NodeId, Operator, Program, Scalar, Sink, Source};
use operators::{chain, fill, generate, generating, grouping, operator, sink};

/// A function `program(t, w)`, which needs the names of the harness's prelude.
pub fn render(program: &Program) -> String {
    with_parameters(program, Vec::new())
}

/// The same with a kernel, if the program can be one.
pub fn render_kernel(program: &Program) -> String {
    with_parameters(program, program.parameters())
}

fn with_parameters(program: &Program, parameters: Vec<NodeId>) -> String {
    let mut text = Text {
        program,
        before: Vec::new(),
        statements: options(program),
        parameters,
        results: Vec::new(),
        after: Vec::new(),
        expressions: Vec::new(),
    };
    for id in 0..program.nodes.len() {
        text.node(id);
    }
    text.finish()
}

fn options(program: &Program) -> Vec<String> {
    let (options, passes) = (program.options, program.passes());
    let all = [
        options.scalar.then(|| "scalar".to_owned()),
        options.speculate.then(|| "speculate".to_owned()),
        options.reassociate.then(|| "reassociate".to_owned()),
        options.parallel.then(|| "parallel".to_owned()),
        options.grain.map(|grain| format!("grain = {grain}")),
        (passes > 1).then(|| format!("passes = {passes}")),
    ];
    let set = all.into_iter().flatten();
    set.map(|option| format!("#![{option}]")).collect()
}

struct Text<'a> {
    program: &'a Program,
    /// The sources that are fed, if it is a kernel.
    parameters: Vec<NodeId>,
    before: Vec<String>,
    statements: Vec<String>,
    /// The names of the flow's results, and their expressions.
    results: Vec<(String, String)>,
    after: Vec<String>,
    /// By node, the expression that its consumers write.
    expressions: Vec<String>,
}

impl Text<'_> {
    fn node(&mut self, id: NodeId) {
        let node = &self.program.nodes[id];
        let inputs = node.inputs.iter();
        let inputs = inputs.map(|&i| self.expressions[i].clone()).collect_vec();
        let (first, last) = (inputs.first(), inputs.last());
        let [first, last] = [first, last].map(|input| input.map_or("", String::as_str));
        let expression = match node.kind {
            Kind::Source(source, extent) if self.parameters.contains(&id) => {
                let series = self.source(id, source, extent);
                let (column, series) = kernel::parameter(id, source, &series, &length(extent));
                self.before.push(column);
                series
            }
            Kind::Source(source, extent) => self.source(id, source, extent),
            Kind::Apply(ref applied) => format!("{first}{}", operator(applied, 0)),
            Kind::Zip if inputs.len() == 2 && id % 6 == 5 => format!("{first}.zip_eq({last})"),
            Kind::Zip if inputs.len() == 2 && !id.is_multiple_of(3) => format!("{first}.zip({last})"),
            Kind::Zip => format!("zip({})", inputs.join(", ")),
            Kind::Unzip => return self.bind_pair(id, format!("{first}.unzip()")),
            Kind::Partition(worker) => {
                let call = match id % 3 {
                    0 => ".partition_map(|x| if w.keeps($id, $key) { Ok($x) } else { Err($x) })",
                    _ => ".partition(|x| w.keeps($id, $key))",
                };
                let call = fill(worker, 0, call);
                return self.bind_pair(id, format!("{first}{call}"));
            }
            Kind::Field(_) | Kind::Side(_) => return self.expressions.push(self.name(id)),
            Kind::Selector => format!("mk_sel({first})"),
            Kind::Pack(true) => format!("{first}.pack({last})"),
            Kind::Pack(false) => format!("{first}.pack(!{last})"),
            Kind::Combine => format!("combine({})", inputs.join(", ")),
            Kind::Join(kind) => format!("{first}{}", join(kind, last)),
            Kind::Segments => format!("segments({first})"),
            Kind::Offsets(group, integer) => {
                let offsets = format!("let a{id} = t.offsets::<{integer}>({group});");
                self.before.push(offsets);
                format!("offsets(&a{id})")
            }
            Kind::Runs => format!("runs({first})"),
            Kind::Keys | Kind::GroupKeys => format!("{first}.keys()"),
            Kind::Indices => format!("{first}.indices()"),
            Kind::Replicate => format!("{first}.replicate({last})"),
            Kind::Per(ref operators) => format!("{first}.per({last}){}", chain(operators, 0)),
            Kind::Groups(by) => format!("{first}{}", grouping(by, 0)),
            Kind::InGroups(ref operators) => format!("{first}{}", chain(operators, 0)),
            Kind::PerSink(ref operators, end) | Kind::GroupSink(ref operators, end) => {
                format!("{first}{}{}", chain(operators, 0), sink(end, "", 0))
            }
            Kind::Concat(ref operators) | Kind::GroupConcat(ref operators) => {
                format!("{first}{}.concat()", chain(operators, 0))
            }
            Kind::Sink(end) => return self.sink(id, end, first),
        };
        if node.inline && self.program.consumers(id) == 1 {
            self.expressions.push(expression);
        } else {
            let name = self.name(id);
            self.statements.push(format!("let {name} = {expression};"));
            self.expressions.push(name);
        }
    }

    fn name(&self, id: NodeId) -> String {
        let unused = self.program.consumers(id) == 0;
        format!("{}s{id}", if unused { "_" } else { "" })
    }

    /// Binds the two nodes that follow this one.
    fn bind_pair(&mut self, id: NodeId, expression: String) {
        let (first, second) = (self.name(id + 1), self.name(id + 2));
        let statement = format!("let ({first}, {second}) = {expression};");
        self.statements.push(statement);
        self.expressions.push(String::new());
    }

    fn source(&mut self, id: NodeId, source: Source, extent: Extent) -> String {
        let mut length = length(extent);
        let (scalar, expression) = match source {
            Source::Slice(scalar) => (scalar, format!("series(&a{id})")),
            Source::Vec(scalar) => (scalar, format!("series(a{id})")),
            Source::Refs(scalar) => (scalar, format!("refs(&a{id})")),
            Source::Iter(scalar) => (scalar, format!("series(a{id}.iter().rev())")),
            Source::SliceStream(scalar) => (scalar, format!("stream(a{id}.iter())")),
            Source::StridedStream(scalar) => {
                let stream = format!("stream(a{id}.iter().skip(1).step_by(2).take({length}))");
                length = format!("2 * {length} + 3");
                (scalar, stream)
            }
            Source::MappedStream(f, scalar) => {
                let places = format!("a{id}.iter().enumerate().zip(&a{id}).map(|((place, _), _)| place)");
                (scalar, format!("stream({places}.map({}))", generating(f, scalar, 0)))
            }
            Source::Reversed(f, scalar) => {
                (scalar, format!("series(a{id}){}.rev()", operator(&Operator::Map(f, scalar), 0)))
            }
            Source::Rows(scalar) => {
                length = format!("(3 * {length}).saturating_sub(1)");
                (scalar, format!("refs(&a{id}).chunks(3).last()"))
            }
            Source::Stream(f, scalar) => (scalar, format!("stream(w.pulls({}, a{id}))", f.id)),
            Source::Endless(f, scalar) => {
                return format!("stream(w.endless::<{}>({}))", scalar.type_name(), f.id);
            }
            Source::Generated(f, scalar) => {
                return format!("series(flowfuse::{})", generate(&length, f, scalar, 0));
            }
            Source::Bitmap => {
                let flags = format!("series(flowfuse::bits(&a{id}, 3, {length}))");
                length = format!("({length} + 3).div_ceil(8)");
                (Scalar::U8, flags)
            }
            Source::Range => return format!("series(0..{length})"),
            Source::Generate(worker, scalar) => return generate(&length, worker, scalar, 0),
            Source::Repeat(scalar) => {
                return format!("repeat_n({}::make(7), {length})", scalar.name());
            }
            Source::Lengths => return format!("series(t.lengths({}))", extent.group()),
        };
        let column = format!("t.column::<{}>({id}, {length})", scalar.type_name());
        self.before.push(format!("let a{id} = {column};"));
        expression
    }

    fn sink(&mut self, id: NodeId, end: Sink, input: &str) {
        let (result, buffer) = (format!("r{id}"), format!("b{id}"));
        let expression = format!("{input}{}", sink(end, &buffer, 0));
        let captured = self.program.captured.contains(&id);
        self.expressions.push(String::new());
        if matches!(end, Sink::ForEach(_)) || end.has_buffer() && !matches!(end, Sink::WriteTo(_)) {
            self.statements.push(format!("{expression};"));
        } else {
            self.after.push(format!("t.report(&{result});"));
            if self.program.nodes[id].inline && !captured {
                self.results.push((result, expression));
            } else {
                self.statements.push(format!("let {result} = {expression};"));
                self.results.push((result.clone(), result));
            }
        }
        if captured {
            self.statements.push(format!("let k{id} = r{id}.key();"));
        }
        let (element, length) = match end {
            Sink::CollectInto(scalar) => (scalar.type_name(), "2".to_owned()),
            Sink::WriteTo(scalar) => (scalar.type_name(), format!("t.room({id})")),
            Sink::Scatter(_, scalar) => (scalar.type_name(), "SLOTS".to_owned()),
            Sink::ScatterWith(_) => ("u64".to_owned(), "SLOTS".to_owned()),
            _ => return,
        };
        let declaration = format!("let mut {buffer} = list::<{element}>({length});");
        self.before.push(declaration);
        self.after.push(format!("t.report(&{buffer});"));
    }

    fn finish(mut self) -> String {
        let (names, values): (Vec<_>, Vec<_>) = self.results.into_iter().unzip();
        let tuple = |parts: &[String]| match parts {
            [only] => only.clone(),
            _ => format!("({})", parts.join(", ")),
        };
        if !values.is_empty() {
            self.statements.push(tuple(&values));
        }
        // The compiler must see that the workers of several passes can share these.
        let is_named = |name: &str| self.statements.iter().any(|line| line.contains(name));
        let shared = [
            ("t.data(", "let t = &*t;"),
            ("t.lengths(", "let t = &*t;"),
            ("w.", "let w = &*w;"),
            ("mix(", "let mix = &mix;"),
            ("compose", "let compose = &compose;"),
        ];
        let shared = shared.iter().filter(|(name, _)| self.program.passes() > 1 && is_named(name));
        let (shared, start) =
            (shared.map(|(_, line)| line.to_string()).dedup().collect_vec(), options(self.program).len());
        self.statements.splice(start..start, shared);
        let (open, close) = match self.program.options.fallible {
            true => ("try_flow! {", "}.unwrap();"),
            false => ("flow! {", "};"),
        };
        let (open, close) = match &self.parameters[..] {
            [] => (format!("let {} = flowfuse::{open}", tuple(&names)), close.to_owned()),
            parameters => kernel::around(self.program, parameters, &tuple(&names)),
        };
        let mut lines = self.before;
        lines.push(open);
        lines.extend(self.statements.iter().map(|line| format!("    {line}")));
        lines.push(close);
        lines.extend(self.after);
        let unused = if self.program.worker_count() == 0 { "_" } else { "" };
        let body = lines.join("\n    ");
        format!("pub fn program(t: &Trial, {unused}w: &Workers) {{\n    {body}\n}}\n")
    }
}

fn length(extent: Extent) -> String {
    match extent {
        Extent::Data(group) => format!("t.data({group})"),
        Extent::Segments(group) => format!("t.segments({group})"),
    }
}

fn join(join: Join, right: &str) -> String {
    match join {
        Join::Merge(_) => format!(".merge({right})"),
        Join::MergeBy(worker) => {
            let is_first = fill(worker, 0, "|a, x| w.keeps($id, mix(a.key(), $key))");
            format!(".merge_by({right}, {is_first})")
        }
        Join::Intersection => format!(".intersection({right})"),
        Join::Union => format!(".union({right})"),
        Join::Difference => format!(".difference({right})"),
        Join::Chain => format!(".chain({right})"),
        Join::ZipShortest => format!(".zip_shortest({right})"),
        Join::ByNumber(worker) => {
            let compare = "|a, x| { w.value($id, mix(a.key(), $key)); a.0.cmp(&$x.0) }";
            format!(".join_by({right}, {})", fill(worker, 0, compare))
        }
    }
}
