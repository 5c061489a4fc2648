//! Following the control flow of a process's body, to find which stop can come after which.

use super::definition::Parameter;
use super::effects::{Effects, Manner};
use super::outcomes::Scrutinee;
use super::ports::Ports;
use super::skeleton::{Point, Reach, Reading, Site, Stop};
use super::{as_count, bare, doubts};
use crate::errors::{ErrorCode, Mistake};
use crate::limits;
use proc_macro2::Ident;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, Lifetime, Pat};

const LONGEST_COUNTED_LOOP: usize = 16;

struct Exits {
    label: Option<Lifetime>,
    is_loop: bool,
    breaks: Reach,
    continues: Reach,
}

struct Reader {
    ports: Ports,
    is_wary: bool,
    /// The macros that the body defines, and the stops in any of them.
    macros: (Vec<Ident>, Vec<Stop>),
    /// The pushes that may have waited in a queue, and so may come before any stop.
    queued: Vec<Stop>,
    sites: Vec<Site>,
    points: usize,
    here: Reach,
    returns: Reach,
    exits: Vec<Exits>,
    mistake: Option<Mistake>,
}

/// Every stop of `body`, its end included.
pub(super) fn sites(body: &Block, parameters: &[Parameter], reading: Reading) -> Result<Vec<Site>, Mistake> {
    let ports = Ports::of(parameters, body);
    let queued = ports.queued(body).into_iter().map(|(_, stop)| stop).filter(|_| reading == Reading::Wary);
    let mut reader = Reader {
        queued: queued.collect(),
        ports,
        is_wary: reading == Reading::Wary,
        macros: Default::default(),
        sites: Vec::new(),
        points: 1,
        here: Reach::from([0]),
        returns: Reach::new(),
        exits: Vec::new(),
        mistake: None,
    };
    reader.visit_block(body);
    reader.here.append(&mut reader.returns);
    reader.stop(Stop::End);
    reader.mistake.map_or(Ok(reader.sites), Err)
}

impl Reader {
    fn point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }

    fn stop(&mut self, stop: Stop) -> Scrutinee {
        self.stop_freely(&self.queued.clone());
        self.site(stop)
    }

    fn site(&mut self, stop: Stop) -> Scrutinee {
        let next = self.point();
        let ended = if matches!(stop, Stop::Pull(_)) { self.point() } else { next };
        let from = std::mem::replace(&mut self.here, Reach::from([next, ended]));
        self.sites.push(Site { stop, from, next, ended });
        Scrutinee { some: Reach::from([next]), none: Reach::from([ended]) }
    }

    fn scrutinee(&mut self, expr: &Expr) -> (Scrutinee, bool) {
        if let Some(stop @ Stop::Pull(_)) = self.ports.stop_of(bare(expr)) {
            return (self.stop(stop), true);
        }
        self.visit_expr(expr);
        (Scrutinee { some: self.here.clone(), none: self.here.clone() }, false)
    }

    /// Leaves `here` at the code that runs if `value` matches, and gives the reach of the rest.
    fn test_pattern(&mut self, pattern: &Pat, value: &Expr) -> Reach {
        if let (Pat::Tuple(patterns), Expr::Tuple(values)) = (pattern, bare(value))
            && patterns.elems.len() == values.elems.len()
        {
            // Every part is evaluated, even after one that will not match.
            let mut failed = Reach::new();
            for (pattern, value) in patterns.elems.iter().zip(&values.elems) {
                let matching = std::mem::replace(&mut self.here, failed);
                self.visit_expr(value);
                failed = std::mem::replace(&mut self.here, matching);
                failed.extend(self.test_pattern(pattern, value));
            }
            return failed;
        }
        let (mut scrutinee, is_pull) = self.scrutinee(value);
        self.visit_pat(pattern);
        self.here = scrutinee.matching(pattern, is_pull);
        scrutinee.rest()
    }

    /// As `test_pattern`, for a condition.
    fn test(&mut self, condition: &Expr) -> Reach {
        match bare(condition) {
            Expr::Let(test) => self.test_pattern(&test.pat, &test.expr),
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                let first = self.test(&both.left);
                &first | &self.test(&both.right)
            }
            condition => {
                self.visit_expr(condition);
                self.here.clone()
            }
        }
    }

    /// Reads `body` with `break` and `continue` bound, and gives the reach of the breaks.
    fn enclose(&mut self, label: &Option<syn::Label>, is_loop: bool, body: &Block) -> Reach {
        let label = label.as_ref().map(|label| label.name.clone());
        self.exits.push(Exits { label, is_loop, breaks: Reach::new(), continues: Reach::new() });
        self.visit_block(body);
        let Some(Exits { breaks, continues, .. }) = self.exits.pop() else { return Reach::new() };
        self.here.extend(continues);
        breaks
    }

    /// Reads a loop once, from a placeholder for its head, and then fills the placeholder in.
    fn repeat(&mut self, label: &Option<syn::Label>, body: &Block, test: impl FnOnce(&mut Reader) -> Reach) {
        let head = self.point();
        let mut arrivals = std::mem::replace(&mut self.here, Reach::from([head]));
        let mut leaves = test(self);
        leaves.extend(self.enclose(label, true, body));
        arrivals.extend(std::mem::replace(&mut self.here, leaves));
        arrivals.remove(&head);
        let exits = self.exits.iter_mut().flat_map(|exits| [&mut exits.breaks, &mut exits.continues]);
        let sites = self.sites.iter_mut().map(|site| &mut site.from);
        for reach in sites.chain(exits).chain([&mut self.here, &mut self.returns]) {
            if reach.remove(&head) {
                reach.extend(&arrivals);
            }
        }
    }

    fn leave(&mut self, label: &Option<Lifetime>, target: fn(&mut Exits) -> &mut Reach) {
        let here = std::mem::take(&mut self.here);
        let is_target =
            |exits: &&mut Exits| if label.is_some() { exits.label == *label } else { exits.is_loop };
        if let Some(exits) = self.exits.iter_mut().rfind(is_target) {
            target(exits).extend(here);
        }
    }

    fn refuse_ports(&mut self, effects: &Effects) {
        let variables = effects.uses.iter().filter(|found| found.manner != Manner::Named);
        variables.for_each(|found| self.refuse_port(&found.name, "cannot be used here"));
    }

    fn refuse_port(&mut self, name: &Ident, problem: &str) {
        if self.ports.named(name).is_some() {
            let mistake =
                Mistake::new(ErrorCode::SeriesEscapes, name.span(), format!("the port `{name}` {problem}"));
            self.mistake.get_or_insert(mistake.repair(
                "use a port only as `input.pull()` or `output.push(x)`, outside closures and macros, \
                 and give its name to nothing else",
            ));
        }
    }
}

fn literal_count(range: &Expr) -> Option<usize> {
    let Expr::Range(range) = bare(range) else { return None };
    let (start, end) = (as_count(range.start.as_ref()?)?, as_count(range.end.as_ref()?)?);
    let end = end.checked_add(usize::from(matches!(range.limits, syn::RangeLimits::Closed(_))))?;
    Some(end.saturating_sub(start)).filter(|count| (1..=LONGEST_COUNTED_LOOP).contains(count))
}

impl Reader {
    fn expr(&mut self, expr: &Expr) {
        if self.points > 4 * limits::MACHINE_STATES {
            return;
        }
        if let (Some(stop), Expr::MethodCall(call)) = (self.ports.stop_of(expr), expr) {
            call.args.iter().for_each(|argument| self.visit_expr(argument));
            self.stop(stop);
            return;
        }
        match expr {
            Expr::If(choice) => {
                let otherwise = self.test(&choice.cond);
                self.visit_block(&choice.then_branch);
                let then = std::mem::replace(&mut self.here, otherwise);
                choice.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
                self.here.extend(then);
            }
            Expr::Match(choice) => {
                let (mut scrutinee, is_pull) = self.scrutinee(&choice.expr);
                let mut ends = Reach::new();
                for arm in &choice.arms {
                    let is_certain = !(self.is_wary && doubts::is_conditional(&arm.attrs));
                    self.here = if is_certain {
                        scrutinee.matching(&arm.pat, is_pull)
                    } else {
                        scrutinee.clone().matching(&arm.pat, is_pull)
                    };
                    self.visit_pat(&arm.pat);
                    self.visit_expr(&arm.body);
                    ends.append(&mut self.here);
                }
                self.here = ends;
            }
            Expr::Binary(either) if matches!(either.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr(&either.left);
                let skipped = self.here.clone();
                self.visit_expr(&either.right);
                self.here.extend(skipped);
            }
            Expr::Binary(assign) if self.is_wary && doubts::is_compound_assignment(&assign.op) => {
                let (before, known) = (self.here.clone(), self.sites.len());
                self.visit_expr(&assign.left);
                let is_order_seen = self.sites.len() > known;
                self.visit_expr(&assign.right);
                if is_order_seen {
                    let left_first = std::mem::replace(&mut self.here, before);
                    self.visit_expr(&assign.right);
                    self.visit_expr(&assign.left);
                    self.here.extend(left_first);
                }
            }
            Expr::Assign(assign) => {
                self.visit_expr(&assign.right);
                self.visit_expr(&assign.left);
            }
            Expr::Loop(forever) => self.repeat(&forever.label, &forever.body, |_| Reach::new()),
            Expr::While(until) => self.repeat(&until.label, &until.body, |this| this.test(&until.cond)),
            Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.visit_pat(&each.pat);
                let Some(count) = literal_count(&each.expr) else {
                    return self.repeat(&each.label, &each.body, |this| this.here.clone());
                };
                let known = self.sites.len();
                let mut breaks = self.enclose(&each.label, true, &each.body);
                // Rounds without a stop are all alike.
                if self.sites.len() > known {
                    breaks.extend((1..count).flat_map(|_| self.enclose(&each.label, true, &each.body)));
                }
                self.here.extend(breaks);
            }
            Expr::Block(block) => {
                let breaks = self.enclose(&block.label, false, &block.block);
                self.here.extend(breaks);
            }
            Expr::Break(exit) => {
                exit.expr.iter().for_each(|value| self.visit_expr(value));
                self.leave(&exit.label, |exits| &mut exits.breaks);
            }
            Expr::Continue(exit) => self.leave(&exit.label, |exits| &mut exits.continues),
            Expr::Return(exit) => {
                exit.expr.iter().for_each(|value| self.visit_expr(value));
                self.returns.append(&mut self.here);
            }
            Expr::Await(wait) => {
                let mistake =
                    Mistake::new(ErrorCode::BadArguments, wait.await_token.span, "a process cannot await");
                self.mistake
                    .get_or_insert(mistake.repair("`pull()` and `push(x)` are written without `.await`"));
            }
            Expr::Path(_) | Expr::Closure(_) | Expr::Async(_) => self.refuse_ports(&Effects::of_expr(expr)),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn local(&mut self, pattern: &Pat, init: &syn::LocalInit) {
        let failed = self.test_pattern(pattern, &init.expr);
        match &init.diverge {
            Some((_, otherwise)) => {
                let matched = std::mem::replace(&mut self.here, failed);
                self.visit_expr(otherwise);
                self.here = matched;
            }
            None => self.here.extend(failed),
        }
    }

    /// Reads code that a `cfg` removes, perhaps, if it `is_conditional`.
    fn unless_removed(&mut self, is_conditional: bool, read: impl FnOnce(&mut Reader)) {
        let skipped = (self.is_wary && is_conditional).then(|| self.here.clone());
        read(self);
        self.here.extend(skipped.into_iter().flatten());
    }

    /// Makes any number of `stops`, in any order.
    fn stop_freely(&mut self, stops: &[Stop]) {
        let known = self.sites.len();
        let mut reach = self.here.clone();
        for &stop in stops {
            reach.extend(self.site(stop).rest());
        }
        self.sites[known..].iter_mut().for_each(|site| site.from = reach.clone());
        self.here = reach;
    }

    /// Goes on, or leaves for wherever a jump from here can lead.
    fn leave_freely(&mut self) {
        self.returns.extend(&self.here);
        for exits in &mut self.exits {
            if exits.is_loop || exits.label.is_some() {
                exits.breaks.extend(&self.here);
            }
            if exits.is_loop {
                exits.continues.extend(&self.here);
            }
        }
    }
}

impl Visit<'_> for Reader {
    fn visit_expr(&mut self, expr: &Expr) {
        self.unless_removed(doubts::is_conditional_expr(expr), |this| this.expr(expr));
    }

    fn visit_local(&mut self, local: &syn::Local) {
        self.unless_removed(doubts::is_conditional(&local.attrs), |this| match &local.init {
            Some(init) => this.local(&local.pat, init),
            None => this.visit_pat(&local.pat),
        });
    }

    fn visit_stmt_macro(&mut self, call: &syn::StmtMacro) {
        self.unless_removed(doubts::is_conditional(&call.attrs), |this| this.visit_macro(&call.mac));
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        self.unless_removed(doubts::is_conditional(&field.attrs), |this| this.visit_expr(&field.expr));
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.refuse_port(&pattern.ident, "is shadowed here");
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat_guard(&mut self, pattern: &syn::PatGuard) {
        self.visit_pat(&pattern.pat);
        self.refuse_ports(&Effects::of_expr(&pattern.guard));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let effects = Effects::of_expr(&Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.clone() }));
        self.refuse_ports(&effects);
        let is_own = self.macros.0.iter().any(|name| call.path.is_ident(name));
        if self.is_wary && is_own {
            self.stop_freely(&self.macros.1.clone());
        }
        if self.is_wary && (is_own || doubts::may_leave(call, &effects)) {
            self.leave_freely();
        }
        if doubts::panics(call) && !(self.is_wary && is_own) {
            self.here.clear();
        }
    }

    fn visit_item(&mut self, item: &syn::Item) {
        if let syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) = item {
            self.macros.0.push(name.clone());
            self.macros.1.extend(self.ports.in_rules(name, &mac.tokens).1.stops);
        }
    }
}
