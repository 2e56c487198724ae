//! Chooses the changes of the presolve and the kind of start, each by the work that it is likely to save.
//!
//! Work is in operations of about a nanosecond. Each search gets a share of what the cascade would take,
//! so a system that nothing helps loses little.

use std::cmp::Reverse;

use super::cascade::too_many_paths;
use super::options::DEFAULT_MAX_PATHS;
use super::polyhedral::{Blocks, Start};
use super::presolved::Presolved;
use super::run::Run;
use super::{Method, Options};
use crate::count::bezout_number;
use crate::error::Result;
use crate::poly::{GroupKind, System};
use crate::presolve::{Allowance, Block, Expanded};

/// A polyhedral root takes two paths, and so does one of the cascade, but those are shorter.
const MOST_VOLUME_A_BEZOUT: f64 = 0.7;
/// The shares for a change that may not be there, and for the cells of a system that is known to be sparse.
const SEARCH_SHARE: f64 = 0.01;
const CELL_SHARE: f64 = 0.25;
/// What any system may spend on each of the two. It is less than starting a process takes.
const LEAST_SEARCH: f64 = 1e6;
/// The most for an exact change, and for cells that the user did not ask for.
pub(super) const MOST_SEARCH: f64 = 1e9;
const MOST_FOR_CELLS: f64 = 1e10;
/// A first block is solved in vain if all its paths lead to roots. So the last must multiply them by this
/// much, and the whole system must take long enough to outweigh setting up a second one.
const LEAST_IN_LAST_BLOCK: f64 = 8.0;
const LEAST_TO_SPLIT: f64 = 500.0;
/// An origin is moved if that spares so many bits of precision.
const SPARED_BITS: f64 = 12.0;

pub(crate) struct Plan {
    pub presolved: Presolved,
    /// There if a polyhedral start is to be tried before the cascade.
    pub start: Option<Start>,
    /// There if solving in blocks is to be tried before either.
    pub blocks: Option<Blocks>,
    /// A mixed volume so large that the cascade is not worth trying, unless the exact count is smaller.
    pub likely_paths: Option<f64>,
}

/// What the cascade would take if no path diverged early.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub paths: f64,
    work: f64,
}

impl Estimate {
    pub fn of(system: &System, use_groups: bool) -> Estimate {
        let (degrees, variables) = (system.degrees(), system.variables.len());
        let mut totals: Vec<u32> = degrees.iter().map(|own| own.iter().sum()).collect();
        totals.sort_unstable();
        let dimensions: Vec<_> = system.groups.iter().map(|group| group.variables.len()).collect();
        let in_groups = (use_groups && degrees.len() == variables)
            .then(|| bezout_number(&dimensions, degrees.iter().map(Vec::as_slice)));
        let total = || totals.iter().rev().take(variables).map(|&degree| f64::from(degree.max(1))).product();
        let paths = in_groups.flatten().map_or_else(total, |paths| paths as f64);
        let unknowns = totals.iter().filter(|&&degree| degree > 1).count().min(variables) as f64;
        Estimate { paths, work: paths * (5000.0 + 200.0 * unknowns * unknowns) }
    }

    /// Long and varied coefficients call for a precision whose cost grows with the cube of their bits.
    fn search(self, bits: f64) -> f64 {
        (LEAST_SEARCH + SEARCH_SHARE * self.work + 10.0 * bits.powi(3)).min(MOST_SEARCH)
    }
}

struct Planner<'a> {
    run: &'a Run,
    /// As for [`super::problem::Scaled::of`].
    digits: Option<f64>,
    use_groups: bool,
    may_change: bool,
}

impl Plan {
    pub fn of(run: &Run, system: &System, use_groups: bool, digits: Option<f64>) -> Result<Plan> {
        let (options, written) = (&run.options, Presolved::unchanged(system, digits)?);
        // A change would mix the groups, or treat as exact what is not.
        let may_change = options.presolve && !use_groups && system.known_bits().is_none();
        let (planner, estimate) = (
            Planner { run, digits, use_groups, may_change },
            Estimate::of(&written.scaled.system, use_groups),
        );
        let is_asked = options.method == Method::Polyhedral;
        let is_worthwhile = system.groups.iter().all(|group| group.kind == GroupKind::Affine)
            && (is_asked || estimate.paths > 1.0 && (may_change || options.method == Method::Auto));
        let allowance = if is_asked { MOST_SEARCH } else { 4.0 * estimate.search(written.bits()) };
        let Some(expanded) = is_worthwhile.then(|| Expanded::of(system, allowance)).flatten() else {
            return Ok(Plan { presolved: written, start: None, blocks: None, likely_paths: None });
        };
        let (written, mut simpler) = ((written, expanded), None);
        if may_change {
            simpler = planner.lowered(&written);
            simpler = planner.centred(simpler.as_ref().unwrap_or(&written)).or(simpler);
        }
        // Lower degrees can come with more monomials, so a slight gain in them is not worth a second set of cells.
        let is_clear_gain = |(own, form): &&Form| {
            form.change.moves_origin()
                || 2.0 * Estimate::of(&own.scaled.system, use_groups).paths <= estimate.paths
        };
        let plain = simpler.as_ref().filter(is_clear_gain).unwrap_or(&written);
        let (form, start) = match planner.sparse(plain, &written) {
            Some((form, start)) => (form, Some(start).filter(|_| planner.may_start())),
            None => (simpler.unwrap_or(written), None),
        };
        let blocks = planner.blocks(&form, start.as_ref());
        run.tracker.check_cancelled()?;
        let volume = start.as_ref().map_or(0.0, |start| start.volume() as f64);
        too_many_paths(if is_asked && blocks.is_none() { volume } else { 0.0 }, options.max_paths)?;
        let pays = is_asked || volume <= MOST_VOLUME_A_BEZOUT * estimate.paths;
        let start = start.filter(|_| pays && volume <= options.max_paths as f64);
        let likely_paths = Some(volume).filter(|&volume| volume > hopeless(options) as f64);
        Ok(Plan { presolved: form.0, start, blocks, likely_paths })
    }
}

/// The mixed volume is only a bound, so below this the cascade gets its chance, whatever the limit on paths.
fn hopeless(options: &Options) -> usize {
    options.max_paths.max(DEFAULT_MAX_PATHS)
}

type Form<'a> = (Presolved, Expanded<'a>);

fn is_square(system: &Expanded) -> bool {
    system.degrees().count() == system.change.origin.len() && system.degrees().all(|degree| degree > 0)
}

impl Planner<'_> {
    fn allowance(&self, presolved: &Presolved) -> Allowance {
        Allowance::new(Estimate::of(&presolved.scaled.system, self.use_groups).search(presolved.bits()))
    }

    /// The multiplicities of an overdetermined system are counts of paths, which its equations decide.
    fn may_combine(&self, Presolved { scaled, .. }: &Presolved) -> bool {
        self.may_change && scaled.system.equations.len() <= scaled.system.variables.len()
    }

    /// With equations of lower degree.
    fn lowered<'a>(&self, (presolved, expanded): &Form<'a>) -> Option<Form<'a>> {
        let mut lowered = self.may_combine(presolved).then(|| expanded.clone())?;
        lowered.lower_degrees(&self.allowance(presolved), &Allowance::new(MOST_SEARCH));
        let changed = lowered.is_changed().then(|| presolved.in_form(&lowered, true, self.digits))??;
        Some((changed.no_harder_than(presolved), lowered))
    }

    /// About an origin near its roots.
    fn centred<'a>(&self, (presolved, expanded): &Form<'a>) -> Option<Form<'a>> {
        // A family's sweep goes on in its own variables.
        if self.digits.is_some() || presolved.bits() < 2.0 * SPARED_BITS {
            return None;
        }
        let centred = expanded.centred(&self.allowance(presolved))?;
        let origin = centred.rounded_origin(&presolved.in_form(&centred, false, None)?.scaled.units);
        let moved =
            origin.moves_origin().then(|| expanded.changed(origin, &Allowance::new(MOST_SEARCH)))??;
        let reduced =
            self.may_combine(presolved).then(|| moved.reduced(&self.allowance(presolved))).flatten();
        let forms = [(moved.clone(), true), (moved, false)].into_iter().chain(reduced.map(|own| (own, true)));
        let forms = forms.filter_map(|(own, keeps)| Some((presolved.in_form(&own, keeps, None)?, own)));
        Presolved::shortest(forms).filter(|moved| moved.0.bits() + SPARED_BITS <= presolved.bits())
    }

    fn may_start(&self) -> bool {
        matches!(self.run.options.method, Method::Auto | Method::Polyhedral)
    }

    fn cell_budget(&self, estimate: Estimate) -> f64 {
        match self.run.options.method {
            Method::Polyhedral => f64::MAX,
            _ => {
                (LEAST_SEARCH + CELL_SHARE * estimate.work).min(MOST_FOR_CELLS)
                    * f64::from(self.run.options.effort)
            }
        }
    }

    /// The form with the least mixed volume, if that is well below the Bézout number.
    fn sparse<'a>(&self, (presolved, expanded): &Form<'a>, written: &Form<'a>) -> Option<(Form<'a>, Start)> {
        let system = is_square(expanded).then_some(&presolved.scaled.system)?;
        let (estimate, is_asked) =
            (Estimate::of(system, self.use_groups), self.run.options.method == Method::Polyhedral);
        let eliminated = self
            .may_change
            .then(|| expanded.eliminated(&self.allowance(presolved)))
            .flatten()
            .filter(is_square);
        let shortest = eliminated.as_ref().unwrap_or(expanded);
        // Eliminating a variable can make a pair, or break one.
        let mut isotropic: Vec<_> =
            eliminated.iter().chain([expanded]).filter_map(|form| self.isotropic(presolved, form)).collect();
        isotropic.sort_by_key(|form| Reverse(form.change.pairs.len()));
        isotropic.dedup_by_key(|form| form.change.pairs.len());
        let is_sparse = || {
            self.may_start() && (expanded.is_sparse() || eliminated.as_ref().is_some_and(Expanded::is_sparse))
        };
        (is_asked || !isotropic.is_empty() || is_sparse()).then_some(())?;
        let thinned = self.may_change.then(|| shortest.thinned(&self.allowance(presolved))).flatten();
        let changed = isotropic.iter().chain(&thinned).chain(&eliminated).map(|form| (presolved, form, true));
        let is_lowered = expanded.is_changed() && expanded.change.is_none();
        let plain = [(presolved, expanded, false)]
            .into_iter()
            .chain(is_lowered.then_some((&written.0, &written.1, false)));
        let (mut best, mut budget) = (None, self.cell_budget(estimate));
        let mut most = if is_asked || estimate.paths > hopeless(&self.run.options) as f64 {
            f64::MAX
        } else {
            MOST_VOLUME_A_BEZOUT * estimate.paths
        };
        for (base, form, is_changed) in changed.chain(plain).filter(|own| is_square(own.1)) {
            let (units, whole) = (base.units_for(&form.change), Block::whole(system.equations.len()));
            if let Some(start) = Start::of(self.run, (form, whole), &units, most as u64, budget as u64) {
                // A plainer form wins a tie, but its cells must not cost much more.
                most = start.volume() as f64;
                budget = start.operations() as f64
                    + SEARCH_SHARE * estimate.work * most / estimate.paths
                    + LEAST_SEARCH / 4.0;
                best = Some((base, form, is_changed, start));
            }
        }
        let (base, form, is_changed, start) = best?;
        Some(((if is_changed { base.in_same_units(form)? } else { base.clone() }, form.clone()), start))
    }

    fn blocks(&self, (presolved, expanded): &Form, whole: Option<&Start>) -> Option<Blocks> {
        let estimate = Estimate::of(&presolved.scaled.system, self.use_groups);
        let paths = whole.map_or(estimate.paths, |start| start.volume() as f64);
        let is_worthwhile =
            self.run.options.presolve && self.may_start() && is_square(expanded) && paths >= LEAST_TO_SPLIT;
        let split = is_worthwhile.then(|| expanded.split(LEAST_IN_LAST_BLOCK))??;
        let (most_paths, units) = (MOST_VOLUME_A_BEZOUT * paths, &presolved.scaled.units);
        let start = || {
            Start::of(
                self.run,
                (expanded, split.last.clone()),
                units,
                most_paths as u64,
                self.cell_budget(estimate) as u64,
            )
        };
        let start = if split.is_independent { None } else { Some(start()?) };
        Some(Blocks { split, start, most_paths, digits: self.digits })
    }

    fn isotropic<'a>(&self, presolved: &Presolved, expanded: &Expanded<'a>) -> Option<Expanded<'a>> {
        let pairs = self.may_change.then(|| expanded.isotropic_pairs(&self.allowance(presolved)))??;
        let allowance = &Allowance::new(MOST_SEARCH);
        let paired = expanded.changed(pairs, allowance)?;
        Some(paired.thinned(allowance).unwrap_or(paired))
    }
}
