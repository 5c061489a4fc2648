//! The drivers. Data goes one way: syntax, graph, rates, passes, nest or machine, loop plan, tokens.

use crate::emit::{self, Fail, stub};
use crate::errors::{ErrorCode, Mistake, Mistakes};
use crate::graph::Doubt;
use crate::graph::build::{Built, Reading, build};
use crate::loops::FlowPlan;
use crate::options::Options;
use crate::request::{Fetch, Mode, Request};
use crate::rustc::Invocation;
use crate::syntax::body::{Body, HOLE};
use crate::syntax::definition::Definition;
use crate::syntax::enclosure::Enclosure;
use crate::syntax::jumps::Jumps;
use crate::syntax::kernel::Head;
use crate::syntax::{fragments, replace_names, size};
use crate::{editor, explain, kernel, plan, unfused};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ItemFn;

pub fn compile(input: TokenStream, strips: bool) -> TokenStream {
    match syn::parse2::<Request>(input) {
        Ok(request) => {
            let expansion = flow(&request, strips)
                .unwrap_or_else(|mistake| stub::with_errors(None, &request.runtime, &[mistake]));
            if Invocation::current().is_editor { editor::around(&request, expansion) } else { expansion }
        }
        Err(error) => error.to_compile_error(),
    }
}

fn flow(request: &Request, strips: bool) -> Result<TokenStream, Mistake> {
    let mut mistakes = Mistakes::new();
    let (head, body) = match request.mode() {
        Mode::Kernel => Some(Head::parse(request.body.clone())?),
        Mode::Explain => Head::parse(request.body.clone()).ok(),
        Mode::Flow | Mode::Try => None,
    }
    .unzip();
    let Body { options: written, mut statements, has_holes } =
        Body::parse(body.unwrap_or(request.body.clone()))?;
    let (options, operators) = Options::parse(written.clone(), &mut mistakes);
    let options = Options { returns_errors: request.mode() == Mode::Try, ..options };
    let options = if head.is_some() { kernel::options(options, &written, &mut mistakes) } else { options };
    // A plan always shows what an optimised build does.
    let is_explained = request.mode() == Mode::Explain;
    let options = Options { strips: strips || is_explained, is_explained, ..options };
    let imports = match request.fetch(operators, &mut mistakes)? {
        Fetch::Done(imports) => imports,
        Fetch::Next(call) => return Ok(call),
    };
    mistakes.extend(missing_feature(&options, request.mode()));
    let jumps = if request.mode() == Mode::Try { Jumps::redirect(&mut statements) } else { Jumps::default() };
    let parameters = head.as_ref().map_or(&[][..], |head| &head.parameters);
    let expand = |reading: Reading| {
        let Built { flow, mistakes: more, mut warnings, doubts, inlined, ends_rates } =
            build(parameters, statements.clone(), options, &imports, reading);
        let mut mistakes: Mistakes = mistakes.iter().cloned().chain(more).collect();
        let items =
            emit::definitions::items(inlined.into_iter().map(|number| &imports.definitions[number].0));
        let plan = if head.is_some() {
            kernel::plan(&flow, &mut mistakes)
        } else {
            plan::plan(&flow, &mut mistakes)
        };
        let Some(plan) = plan else {
            let flow = Some(&flow).filter(|_| request.mode() != Mode::Explain);
            let has = |code: ErrorCode| mistakes.iter().any(|each| each.code == code);
            let next = if ends_rates && !reading.keeps_rates && has(ErrorCode::RateMismatch) {
                Some(Reading { keeps_rates: true, ..reading })
            } else {
                // A sink in a branch or a block that cannot be placed has never compiled. Nor has a statement
                // that is in a loop's way.
                let is_evident = doubts.iter().all(|doubt| matches!(doubt, Doubt::InArithmetic(_)));
                let is_refused = has(ErrorCode::DynamicGraph) || is_evident && has(ErrorCode::StatementOrder);
                let may_trust = reading.assumes_worst && !doubts.is_empty() && !is_refused;
                may_trust.then_some(Reading { assumes_worst: false, ..reading })
            };
            return Err((
                stub::with_errors(flow.map(|flow| (flow, items)), &request.runtime, &mistakes),
                next,
            ));
        };
        warnings.extend(unfused::warning(&flow, &statements));
        let warnings = warnings.iter().chain(plan.warnings()).map(emit::warnings::warning);
        let doubts = doubts.iter().filter(|_| !reading.assumes_worst).map(emit::warnings::doubt);
        let items = warnings.chain(doubts).chain([items]).collect();
        let plan = FlowPlan::of(&plan);
        Ok(match (request.mode(), &head) {
            (Mode::Explain, _) => explain::explain(&plan).into_token_stream(),
            (_, Some(head)) => emit::kernel::expansion(&plan, head, &request.runtime, items),
            (Mode::Try, None) => emit::expansion(&plan, &request.runtime, Fail::Break, items),
            (_, None) => emit::expansion(&plan, &request.runtime, Fail::Panic, items),
        })
    };
    // A name that only may be a result is taken for one, and an exit leaves the function, unless the flow
    // then cannot be planned.
    let tokens =
        expand(Reading { assumes_worst: true, keeps_rates: false }).unwrap_or_else(|(errors, mut next)| {
            while let Some(reading) = next {
                match expand(reading) {
                    Ok(tokens) => return tokens,
                    Err((_, after)) => next = after,
                }
            }
            errors
        });
    let tokens = jumps.around(tokens);
    // A dot that dangles in ordinary Rust goes back as it was, for an editor to complete.
    Ok(if has_holes {
        replace_names(tokens, &mut |name| (name == HOLE).then(TokenStream::new))
    } else {
        tokens
    })
}

fn missing_feature(options: &Options, mode: Mode) -> Option<Mistake> {
    let span = options.parallel.filter(|_| !cfg!(feature = "rayon") && mode != Mode::Explain)?;
    let mistake =
        Mistake::new(ErrorCode::NotParallel, span, "`parallel` needs flowfuse's Cargo feature `rayon`");
    Some(mistake.repair(
        "run `cargo add flowfuse --features rayon`, or add `features = [\"rayon\"]` to the dependency",
    ))
}

pub fn process(options: TokenStream, item: TokenStream) -> TokenStream {
    with_function(item, |function| {
        no_options(options)?;
        Ok(match Definition::process(&function) {
            Ok(definition) => emit::process::process(function, &definition),
            Err(mistake) => emit::definitions::with_error(&function, true, &mistake),
        })
    })
}

pub fn pipeline(options: TokenStream, item: TokenStream) -> TokenStream {
    with_function(item, |function| {
        no_options(options)?;
        Ok(match Definition::pipeline(&function, Enclosure::default()) {
            Ok(_) => emit::definitions::pipeline(&function),
            Err(mistake) => emit::definitions::with_error(&function, false, &mistake),
        })
    })
}

fn no_options(options: TokenStream) -> Result<(), Mistake> {
    let Some(first) = options.into_iter().next() else { return Ok(()) };
    Err(Mistake::new(ErrorCode::BadArguments, first.span(), "an operator takes no options")
        .repair("put them on the flow that uses it"))
}

pub fn with_function(
    item: TokenStream,
    expand: impl FnOnce(ItemFn) -> Result<TokenStream, Mistake>,
) -> TokenStream {
    let function = size::check(item.clone()).and_then(|()| Ok(syn::parse2(fragments::protect(item))?));
    function.and_then(expand).unwrap_or_else(|mistake| mistake.messages().collect())
}
