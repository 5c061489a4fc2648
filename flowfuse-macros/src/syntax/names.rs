//! Which names a piece of Rust binds, and which it uses without binding.

use super::{MacroArguments, as_name, comprehension::Comprehension, is_macro};
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Expr, Pat, PatIdent, Stmt};

/// A use of a name that is bound further out.
#[derive(Clone)]
pub struct Use {
    pub name: Ident,
    pub variable: Variable,
    /// Whether a method is called on it.
    pub is_receiver: bool,
    pub context: Context,
}

/// The innermost construct that decides whether, or how often, code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Direct,
    Branch,
    Loop,
    Closure,
    Block,
}

pub fn uses_in_expr(expr: &Expr) -> Vec<Use> {
    Finder::find(|finder| finder.visit_expr(expr))
}

pub fn uses_in_statement(statement: &Stmt) -> Vec<Use> {
    Finder::find(|finder| finder.visit_stmt(statement))
}

/// A variable as scopes compare it: `r#x` is `x`, and the `x` of a `macro_rules!` is not its caller's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable {
    text: String,
    hygiene: Option<u32>,
}

impl Variable {
    pub fn of(name: &Ident) -> Variable {
        // Stable Rust shows a span's hygiene only in its `Debug` form, `#7 bytes(..)`. Where that
        // is not understood, names are compared by their text alone.
        let span = format!("{:?}", name.span());
        let hygiene = span.strip_prefix('#').and_then(|rest| rest.split_once(' ')?.0.parse().ok());
        Variable { text: name.to_string().trim_start_matches("r#").to_owned(), hygiene }
    }
}

/// Whether a name in a pattern is a variable, as opposed to a constant or a variant like `None`.
pub fn is_variable(name: &Ident) -> bool {
    !name.to_string().starts_with(char::is_uppercase)
}

/// The variables of a pattern that may fail to match.
pub fn bound_by(pattern: &Pat) -> Vec<PatIdent> {
    let mut names = names_in(pattern);
    names.retain(|name| is_variable(&name.ident));
    names
}

/// The variables of a `let`. Without `else` its pattern cannot fail, so even `N` is not a constant.
pub fn bound_by_let(local: &syn::Local) -> Vec<PatIdent> {
    let may_fail = local.init.as_ref().is_some_and(|init| init.diverge.is_some());
    if may_fail { bound_by(&local.pat) } else { names_in(&local.pat) }
}

/// The lone names in a pattern, whether variables or constants.
pub fn names_in(pattern: &Pat) -> Vec<PatIdent> {
    struct Bound(Vec<PatIdent>);
    impl Visit<'_> for Bound {
        fn visit_pat_ident(&mut self, pattern: &PatIdent) {
            if self.0.iter().all(|seen| Variable::of(&seen.ident) != Variable::of(&pattern.ident)) {
                self.0.push(pattern.clone());
            }
            visit::visit_pat_ident(self, pattern);
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }
    let mut bound = Bound(Vec::new());
    bound.visit_pat(pattern);
    bound.0
}

struct Finder {
    bound: Vec<Variable>,
    context: Context,
    uses: Vec<Use>,
}

impl Finder {
    fn find(visit: impl FnOnce(&mut Finder)) -> Vec<Use> {
        let mut finder = Finder { bound: Vec::new(), context: Context::Direct, uses: Vec::new() };
        visit(&mut finder);
        finder.uses
    }

    fn see(&mut self, name: &Ident, is_receiver: bool) {
        let variable = Variable::of(name);
        if !self.bound.contains(&variable) {
            self.uses.push(Use { name: name.clone(), variable, is_receiver, context: self.context });
        }
    }

    fn bind(&mut self, pattern: &Pat) {
        // A name that is a constant here is not a variable further out, so hiding it does no harm.
        self.bound.extend(names_in(pattern).iter().map(|bound| Variable::of(&bound.ident)));
        // A guard is part of its pattern.
        visit::visit_pat(self, pattern);
    }

    fn scoped(&mut self, context: Context, visit: impl FnOnce(&mut Finder)) {
        let outer = (self.bound.len(), self.context);
        if self.context != Context::Closure && (context != Context::Block || self.context == Context::Direct)
        {
            self.context = context;
        }
        visit(self);
        self.bound.truncate(outer.0);
        self.context = outer.1;
    }

    /// Takes every word that could be a variable as a use.
    fn scan(&mut self, tokens: TokenStream) {
        let mut after_dots = 0;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(name) if after_dots != 1 => self.see(name, false),
                TokenTree::Literal(literal) => self.scan_format(&literal.to_string(), literal.span()),
                TokenTree::Ident(_) | TokenTree::Punct(_) => {}
            }
            let is_dot = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == '.');
            after_dots = if is_dot { after_dots + 1 } else { 0 };
        }
    }

    /// Finds `name`, `width` and `precision` in `"{name:width$.precision$}"`.
    fn scan_format(&mut self, text: &str, span: proc_macro2::Span) {
        for field in text.replace("{{", "").split('{').skip(1) {
            let Some((field, _)) = field.split_once('}') else { continue };
            let (name, style) = field.split_once(':').unwrap_or((field, ""));
            let counts = style.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
            let counts =
                counts.filter_map(|part| part.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
            for word in counts.map(|count| count.trim_start_matches('0')).chain([name.trim()]) {
                // Lexing anything else could make the compiler report an error of its own.
                let is_word = word.chars().all(|c| c.is_alphanumeric() || c == '_');
                let starts_well = word.starts_with(|c: char| c.is_alphabetic() || c == '_');
                if let Some(Ok(mut name)) = (is_word && starts_well).then(|| syn::parse_str::<Ident>(word)) {
                    name.set_span(span);
                    self.see(&name, false);
                }
            }
        }
    }
}

impl Visit<'_> for Finder {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(_) => as_name(expr).into_iter().for_each(|name| self.see(name, false)),
            Expr::MethodCall(call) => {
                match as_name(&call.receiver) {
                    Some(name) => self.see(name, true),
                    None => self.visit_expr(&call.receiver),
                }
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            // `let runs = runs(keys);` leaves `runs(..)` the source word that it was.
            Expr::Call(call)
                if as_name(&call.func).is_some_and(|name| crate::operators::function(name).is_some()) =>
            {
                call.args.iter().for_each(|argument| self.visit_expr(argument));
            }
            Expr::Closure(closure) => self.scoped(Context::Closure, |this| {
                closure.inputs.iter().for_each(|input| this.bind(input));
                this.visit_expr(&closure.body);
            }),
            Expr::Async(block) => self.scoped(Context::Closure, |this| this.visit_block(&block.block)),
            Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.bind(&test.pat);
            }
            Expr::If(choice) => {
                self.scoped(self.context, |this| {
                    this.visit_expr(&choice.cond);
                    this.scoped(Context::Branch, |this| this.visit_block(&choice.then_branch));
                });
                if let Some((_, otherwise)) = &choice.else_branch {
                    self.scoped(Context::Branch, |this| this.visit_expr(otherwise));
                }
            }
            Expr::Match(choice) => {
                self.visit_expr(&choice.expr);
                for arm in &choice.arms {
                    self.scoped(Context::Branch, |this| {
                        this.bind(&arm.pat);
                        this.visit_expr(&arm.body);
                    });
                }
            }
            Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.scoped(Context::Loop, |this| {
                    this.bind(&each.pat);
                    this.visit_block(&each.body);
                });
            }
            Expr::While(_) | Expr::Loop(_) => {
                self.scoped(Context::Loop, |this| visit::visit_expr(this, expr))
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(Context::Block, |this| visit::visit_block(this, block));
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(init) = &local.init {
            self.visit_expr(&init.expr);
            if let Some((_, otherwise)) = &init.diverge {
                self.scoped(Context::Branch, |this| this.visit_expr(otherwise));
            }
        }
        self.bind(&local.pat);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if is_macro(call, &["each"])
            && let Ok(comprehension) = Comprehension::parse(call)
        {
            return self.visit_expr(&comprehension.desugar(|_| true));
        }
        if is_macro(call, &["flow", "try_flow"])
            && let Ok(body) = super::body::Body::parse(call.tokens.clone())
        {
            return self
                .scoped(Context::Block, |this| body.statements.iter().for_each(|s| this.visit_stmt(s)));
        }
        let Some(arguments) = MacroArguments::of(call) else { return self.scan(call.tokens.clone()) };
        if let Some(pattern) = &arguments.pattern {
            arguments.expressions.iter().for_each(|tested| self.visit_expr(tested));
            return self.scoped(Context::Branch, |this| this.bind(pattern));
        }
        self.scoped(self.context, |this| {
            // A named argument of a format macro hides a variable from the format string.
            let mut named = Vec::new();
            for argument in &arguments.expressions {
                match argument {
                    Expr::Assign(assign)
                        if as_name(&assign.left).is_some() && is_format(&arguments.expressions) =>
                    {
                        named.extend(as_name(&assign.left).map(Variable::of));
                        this.visit_expr(&assign.right);
                    }
                    _ => this.visit_expr(argument),
                }
            }
            this.bound.extend(named);
            for text in arguments.expressions.iter().filter_map(as_text) {
                this.scan_format(&text.value(), text.span());
            }
        });
    }

    /// An item cannot capture a variable.
    fn visit_item(&mut self, _: &syn::Item) {}
}

fn as_text(expr: &Expr) -> Option<&syn::LitStr> {
    match super::bare(expr) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Some(text),
        _ => None,
    }
}

fn is_format(arguments: &[Expr]) -> bool {
    arguments.iter().any(|argument| as_text(argument).is_some())
}
